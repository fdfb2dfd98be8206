import { BIGINT, VARBINARY } from '../../types.js';
import { bind, each, fold } from '../binding.js';
import { failIf, message } from '../failures.js';
import { joined } from '../lists.js';
import { inNode } from '../node/call.js';
import { signatures, type Rule } from './rule.js';
import { xxhash64 } from './xxhash.js';

const BLOCK_BYTES = 64;
const CRC_POLYNOMIAL = 0xedb88320;
const CRC_TABLE = Array.from({ length: 256 }, (_, byte) =>
  Array.from({ length: 8 }).reduce<number>((crc) => (crc & 1 ? CRC_POLYNOMIAL ^ (crc >>> 1) : crc >>> 1) >>> 0, byte),
);

function byteValues(hex: string): string {
  return each(`regexp_extract_all(${hex}, '..')`, (digits) => `CAST('0x' || ${digits} AS BIGINT)`);
}

const digest = (name: string): Rule => signatures([[VARBINARY], VARBINARY, (bytes) => `unhex(${name}(${bytes}))`]);

function withKey(key: string, signature: string): string {
  return failIf(`octet_length(${key}) = 0`, message`The key is empty`, signature);
}

/** Follows RFC 2104. */
function hmac(name: string): Rule {
  const sign = (bytes: string, key: string): string => {
    const block = `rpad(CASE WHEN octet_length(${key}) > ${BLOCK_BYTES} THEN ${name}(${key}) ELSE hex(${key}) END, ${2 * BLOCK_BYTES}, '0')`;
    return bind([byteValues(block)], (values) => {
      const masked = (mask: number): string =>
        `unhex(${joined(
          each(values, (value) => `printf('%02x', xor(${value}, ${mask}))`),
          "''",
        )})`;
      const signature = `unhex(${name}(${masked(0x5c)} || unhex(${name}(${masked(0x36)} || ${bytes}))))`;
      return withKey(key, signature);
    });
  };
  return signatures([[VARBINARY, VARBINARY], VARBINARY, sign]);
}

function crc32(bytes: string): string {
  const step = (crc: string, byte: string): string =>
    `xor(CAST('[${CRC_TABLE.join(',')}]' AS BIGINT[])[(xor(${crc}, ${byte}) & 255) + 1], ${crc} >> 8)`;
  return `xor(${fold(byteValues(`hex(${bytes})`), 'CAST(4294967295 AS BIGINT)', step)}, 4294967295)`;
}

export const hashes: Record<string, Rule> = {
  md5: digest('md5'),
  sha1: digest('sha1'),
  sha256: digest('sha256'),
  sha512: signatures([[VARBINARY], VARBINARY, (bytes) => `unhex(${inNode('sha512', `hex(${bytes})`)})`]),
  hmac_md5: hmac('md5'),
  hmac_sha1: hmac('sha1'),
  hmac_sha256: hmac('sha256'),
  hmac_sha512: signatures([
    [VARBINARY, VARBINARY],
    VARBINARY,
    (bytes, key) => withKey(key, `unhex(${inNode('hmacSha512', `hex(${bytes})`, `hex(${key})`)})`),
  ]),
  xxhash64: signatures([[VARBINARY], VARBINARY, xxhash64]),
  crc32: signatures([[VARBINARY], BIGINT, crc32]),
};
