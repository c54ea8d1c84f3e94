// Indexed access through raw pointers: kernels take no objects and check no bounds.

/** What a record's pointer points to, which the build needs in order to type the record for JavaScript. */
export type Floats = usize;
export type Ints = usize;

@inline export function f64At(array: usize, index: i32): f64 {
  return load<f64>(array + (<usize>index << 3));
}

@inline export function setF64(array: usize, index: i32, value: f64): void {
  store<f64>(array + (<usize>index << 3), value);
}

@inline export function i32At(array: usize, index: i32): i32 {
  return load<i32>(array + (<usize>index << 2));
}

@inline export function setI32(array: usize, index: i32, value: i32): void {
  store<i32>(array + (<usize>index << 2), value);
}

/** The address of element `index` of an array of doubles. */
@inline export function skip(array: usize, index: i32): usize {
  return array + (<usize>index << 3);
}

/** The same for an array of single-precision numbers. */
@inline export function singleAt(array: usize, index: i32): usize {
  return array + (<usize>index << 2);
}

/** Element `index` in both lanes. */
@inline export function splatAt(array: usize, index: i32): v128 {
  return v128.load64_splat(skip(array, index));
}

/** Rows are short, so a loop beats `memory.copy`, which calls out of WebAssembly. */
@inline export function copy(to: usize, from: usize, length: i32): void {
  for (let i = 0; i < length; i++) setF64(to, i, f64At(from, i));
}

/** The first address that static data does not use. */
export function heapBase(): usize {
  return __heap_base;
}
