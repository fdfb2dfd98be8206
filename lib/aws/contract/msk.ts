/** AWS lists MSK Serverless for these regions. The list may lag. */
const SERVERLESS_REGIONS = `us-east-1 us-east-2 us-west-2 ca-central-1 ap-south-1 ap-southeast-1 ap-southeast-2
  ap-northeast-1 ap-northeast-2 eu-central-1 eu-north-1 eu-west-1 eu-west-2 eu-west-3`.split(/\s+/);

/** MSK has no brokers in this zone, whose name differs from one account to the next. */
export const ZONE_WITHOUT_MSK = 'use1-az3';

export function listsServerless(region: string): boolean {
  return SERVERLESS_REGIONS.includes(region);
}

export const WITHOUT_SERVERLESS = 'if the deploy fails, set kafka.provisioned';
