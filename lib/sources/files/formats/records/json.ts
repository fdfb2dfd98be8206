import { isObject, jsonText } from '../../../values/json-values.js';
import { jsonValues } from './json-scanner.js';
import type { RecordFormat } from './reader.js';

export const json: RecordFormat = {
  readsText: true,
  typed: false,

  async *records(file, { warn }) {
    let ofObjects: boolean | undefined;
    for await (const values of jsonValues(file, (key) =>
      warn(`${file.path}: an object has the key ${key} twice; the later value was kept`),
    )) {
      const records = values.map((found) => {
        if ('text' in found) return found.text;
        // A file of other values than objects gives them a column; in a file of objects, such a value is a broken record.
        ofObjects ??= isObject(found.value);
        return ofObjects ? (isObject(found.value) ? found.value : jsonText(found.value)) : { value: found.value };
      });
      yield { records };
    }
  },
};
