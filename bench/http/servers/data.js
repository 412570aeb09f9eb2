// What every server answers with.
export const item = {
  sku: "ABC-12345",
  name: "A walnut writing desk with three drawers",
  description: "Solid walnut, oiled by hand, with brass handles and a cable tray under the top. ".repeat(6).trim(),
  brand: "Example Furniture",
  category: "office",
  condition: "new",
  country: "PT",
  material: "walnut and brass",
  warehouse: "north-warehouse-7",
  note: "Ships flat, with all tools in the box",
  price: 649.5,
  weight: 31.25,
  width: 140,
  height: 76,
  depth: 65,
  stock: 12,
  isFragile: false,
  isListed: true,
  tags: ["desk", "walnut", "office", "handmade", "drawers"],
  ratings: [5, 4, 5, 5, 3, 4],
};

export const items = Array.from({ length: 50 }, (_, index) => ({ ...item, stock: index }));

/** Rows as a database gives them, with fields that must not be sent. */
export const rows = items.map((row, index) => ({ ...row, cost: index * 3, supplierKey: `key-${index}` }));

export const token = "a-token-of-the-usual-length-0123456789";
