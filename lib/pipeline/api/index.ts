export type { Literal } from '../../sql/quote.js';
export type { Layer, RefreshPolicy } from '../graph.js';
export { files, type FileOptions, type FileSourceHandle } from '../../sources/files/definition/api.js';
export { kafka, type KafkaOptions, type KafkaSourceHandle } from '../../sources/kafka/definition/api.js';
export type * from './options.js';
export { pipeline, type Pipeline } from './pipeline.js';
export { identifier, literal } from './quoting.js';
