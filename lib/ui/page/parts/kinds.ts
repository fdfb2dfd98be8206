import type { MapNode } from '../../../lineage/map.js';
import { labelsByKind } from '../../../sources/registry/labels.js';

export const KIND_NAMES: Record<MapNode['kind'], string> = {
  streaming_table: 'streaming table',
  materialized_view: 'materialized view',
  view: 'view',
  temporary_view: 'temporary view',
  quarantine: 'quarantine',
  ...labelsByKind('name'),
};
