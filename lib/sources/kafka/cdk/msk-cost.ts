// Prices are in US dollars, for us-east-1.
const HOURS_A_MONTH = 730;
const SERVERLESS_HOUR = 0.75;
const PARTITION_HOUR = 0.0015;
const BROKER_HOUR: Record<string, number> = { 'kafka.t3.small': 0.0456, 'kafka.m7g.large': 0.204 };
const GIB_MONTH = 0.1;

const notice = (what: string, dollars: number, more = ''): string =>
  `${what} costs about $${Math.round(dollars)} a month${more} even when idle (us-east-1 prices), plus traffic. ` +
  'To use a cluster that you have, give bootstrapServers or kafka.existingCluster.';

export function serverlessCost(partitions: number): string {
  const hourly = SERVERLESS_HOUR + partitions * PARTITION_HOUR;
  return notice(`MSK Serverless with ${partitions} partitions`, hourly * HOURS_A_MONTH);
}

export function provisionedCost(instanceType: string, brokers: number, storageGiB: number): string {
  const hourly = BROKER_HOUR[instanceType];
  return notice(
    `MSK with ${brokers} ${instanceType} brokers`,
    brokers * ((hourly ?? 0) * HOURS_A_MONTH + storageGiB * GIB_MONTH),
    hourly === undefined ? " for storage, besides the brokers' hourly price," : '',
  );
}
