declare const layouts: Record<string, TemplateSpecification>;
export default layouts;
