export interface ColumnType {
  /** `name` is Trino's base name, such as `decimal` or `row`. */
  name: string;
  /** The parameters are a precision, a scale or a length. */
  parameters: number[];
  /** The children are a row's fields, an array's `element`, or a map's `key` and `value`. */
  children: Column[];
}

export interface Column {
  name: string;
  type: ColumnType;
}

/** Trino's client protocol describes a type in this form. */
export interface TypeSignature {
  rawType: string;
  arguments: (
    | { kind: 'LONG'; value: unknown }
    | { kind: 'TYPE'; value: TypeSignature }
    | { kind: 'NAMED_TYPE'; value: { fieldName?: { name: string }; typeSignature: TypeSignature } }
  )[];
}

export function fromSignature(signature: TypeSignature): ColumnType {
  const type: ColumnType = { name: signature.rawType, parameters: [], children: [] };
  signature.arguments.forEach(({ kind, value }, index) => {
    if (kind === 'LONG') type.parameters.push(Number(value));
    else if (kind === 'TYPE') {
      const name = type.name === 'array' ? 'element' : index === 0 ? 'key' : 'value';
      type.children.push({ name, type: fromSignature(value) });
    } else
      type.children.push({ name: value.fieldName?.name ?? `field${index}`, type: fromSignature(value.typeSignature) });
  });
  return type;
}

/** Returns the types inside `type` that are not nested themselves. */
export function leafTypes(type: ColumnType): ColumnType[] {
  return type.children.length === 0 ? [type] : type.children.flatMap((child) => leafTypes(child.type));
}
