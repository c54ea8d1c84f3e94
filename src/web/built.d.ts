// Modules that scripts/build-page.mjs makes.

declare module "built:examples" {
  const examples: { file: string; title: string; n: string; explores: boolean; problem: string }[];
  export default examples;
}

declare module "built:worker" {
  const source: string;
  export default source;
}

declare module "built:menus" {
  /** The labels of the listed criteria and methods, by name. */
  const menus: Record<"criteria" | "methods", Record<string, string>>;
  export default menus;
}
