import { REGION, ROOT_KEY } from './environment.js';

type Properties = Record<string, string | number | boolean>;

/** Returns Trino's configuration files by path, set as close to Athena as Trino allows. */
export function trinoConfigFiles(url: string, awsUrl: string): Record<string, string> {
  const server = {
    'node.environment': 'rig',
    'node.bind-ip': '127.0.0.1',
    'node.internal-address': '127.0.0.1',
    'http-server.http.port': new URL(url).port,
    'http-server.log.enabled': false,
    'discovery.uri': url,
    'web-ui.enabled': false,
    // Static catalogs have no node until Trino has announced them, seconds after the start.
    'catalog.management': 'dynamic',
    // With one writer, Trino's limit of open partitions per writer is Athena's limit per statement.
    'task.min-writer-count': 1,
    'task.max-writer-count': 1,
    'query.max-history': 20,
    'query.min-expire-age': '30s',
    // The statements are many and small, so most of Trino's time would go into keeping track of their tasks.
    'task.info.max-age': '15s',
    'task.concurrency': 1,
    'task.per-operator-cpu-timer-enabled': false,
    'distributed-sort': false,
    // A single node gains nothing from stages that spread rows over workers, or from estimating a plan's cost.
    'redistribute-writes': false,
    'scale-writers': false,
    'collect-plan-statistics-for-all-queries': false,
    'statistics-precalculation-for-pushdown.enabled': false,
    'enable-stats-calculator': false,
    'join-distribution-type': 'BROADCAST',
    'http-server.compression.enabled': false,
  };
  const storage = {
    'hive.metastore.glue.endpoint-url': awsUrl,
    'hive.metastore.glue.region': REGION,
    'hive.metastore.glue.aws-access-key': ROOT_KEY,
    'hive.metastore.glue.aws-secret-key': ROOT_KEY,
    'fs.native-s3.enabled': true,
    's3.endpoint': awsUrl,
    's3.region': REGION,
    's3.path-style-access': true,
    's3.aws-access-key': ROOT_KEY,
    's3.aws-secret-key': ROOT_KEY,
  };
  // Iceberg is the default catalog, since views made through the Hive one cannot be read back. It caches no Glue entry.
  const iceberg = {
    'connector.name': 'iceberg',
    'iceberg.catalog.type': 'glue',
    'iceberg.hive-catalog-name': 'hive',
    'iceberg.max-partitions-per-writer': 100,
    // Writing statistics would add a second commit to each statement.
    'iceberg.extended-statistics.enabled': false,
    'iceberg.table-statistics-enabled': false,
    'iceberg.allowed-extra-properties': '*',
    'iceberg.expire-snapshots.min-retention': '0s',
    'iceberg.remove-orphan-files.min-retention': '0s',
  };
  const hive = {
    'connector.name': 'hive',
    'hive.metastore': 'glue',
    'hive.timestamp-precision': 'MILLISECONDS',
    'hive.recursive-directories': true,
    // Tables and files change behind Trino's back, through Glue and S3.
    'hive.metastore-cache-ttl': '0s',
    'hive.metastore-stats-cache-ttl': '0s',
    'hive.file-status-cache-expire-time': '0s',
  };
  return {
    'etc/config.properties': format(server),
    'etc/log.properties': format({ 'io.airlift.bootstrap': 'WARN', Bootstrap: 'WARN' }),
    'etc/catalog/iceberg.properties': format({ ...iceberg, ...storage }),
    'etc/catalog/hive.properties': format({ ...hive, ...storage }),
  };
}

function format(properties: Properties): string {
  return Object.entries(properties)
    .map(([name, value]) => `${name}=${value}\n`)
    .join('');
}
