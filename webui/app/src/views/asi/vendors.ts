/** The other vendors' interfaces, each with a request that only reads the list of active slaves. */
export const VENDORS = [
  { id: "pf-mailbox", name: "Pepperl+Fuchs mailbox", example: "45 00" },
  { id: "pf-pc2", name: "Pepperl+Fuchs PC2 driver", example: "6C" },
  { id: "pf-pc2-ports", name: "Pepperl+Fuchs PC2 ports", example: "03 02 01 01 24 80 04" },
  { id: "ifm-fieldbus", name: "ifm module 11", example: "08 40 00 00" },
  { id: "ifm-host", name: "ifm module 19", example: "37 01" },
  { id: "hilscher", name: "Hilscher packet", example: `20${" 00".repeat(27)} 26 52${" 00".repeat(10)}` },
] as const;

export type Vendor = (typeof VENDORS)[number];
