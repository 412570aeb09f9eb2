/** The item as a Zod schema, from the caller's copy of Zod. */
export const itemSchema = (z) =>
  z.object({
    sku: z.string().regex(/^[A-Z]{3}-\d{5}$/),
    name: z.string().min(1).max(100),
    description: z.string().max(2000),
    brand: z.string().min(1).max(100),
    category: z.enum(["office", "kitchen", "garden"]),
    condition: z.enum(["new", "used"]),
    country: z.string().regex(/^[A-Z]{2}$/),
    material: z.string().max(100),
    warehouse: z.string().max(100),
    note: z.string().max(200),
    price: z.number().min(0),
    weight: z.number().min(0),
    width: z.int().min(1).max(1000),
    height: z.int().min(1).max(1000),
    depth: z.int().min(1).max(1000),
    stock: z.int().min(0),
    isFragile: z.boolean(),
    isListed: z.boolean(),
    tags: z.array(z.string().max(20)).max(10),
    ratings: z.array(z.int().min(1).max(5)).max(100),
  });
