import { BIGINT, VARCHAR } from '../../types.js';
import { bind, each, keep } from '../binding.js';
import { failIf, message } from '../failures.js';
import { joined } from '../lists.js';
import { decoded } from './binary.js';
import { signatures, type Rule } from './rule.js';

// Athena uses the grammar of java.net.URI. Text that does not fit it gives NULL.
const OTHER = '%[0-9a-fA-F]{2}|[^\\x00-\\xa0\\pZ]';
const anyOf = (extra: string): string => `(?:[\\w.!~*''()$&+,;=@${extra}-]|${OTHER})`;
const SCHEME = '[A-Za-z][A-Za-z\\d+.-]*';
const PATH = `(?:/${anyOf('/:')}*)?`;
const REST = `${anyOf('/:?\\[\\]')}*`;
const AUTHORITY = `(?:${anyOf(':')}+|(?:${anyOf(':')}*@)?\\[[\\da-fA-F:.]+\\](?::\\d*)?)`;
const ROOTED = `(?://${AUTHORITY}${PATH}|//(?:/|\\?)${REST}|/(?:${anyOf(':')}+${PATH})?)`;
const OPAQUE = `${SCHEME}:${anyOf(':?\\[\\]')}${REST}`;
const URI = `(?:${OPAQUE}|(?:(?:${SCHEME}:)?${ROOTED}|(?:${anyOf('')}+${PATH})?)(?:\\?${REST})?)(?:#${REST})?`;

const LABEL_END = '(?:[A-Za-z\\d-]*[A-Za-z\\d])?';
const OCTET = '(?:25[0-5]|2[0-4]\\d|[01]?\\d?\\d)';
const HOST = `\\[.*\\]|${OCTET}(?:\\.${OCTET}){3}|(?:[A-Za-z\\d]${LABEL_END}\\.)+[A-Za-z]${LABEL_END}\\.?|[A-Za-z\\d]${LABEL_END}\\.?`;
const SERVER = `^(?:${SCHEME}:)?//(?:[^/?#@]*@)?(${HOST})(?::(\\d*))?(?:[/?#]|$)`;
/** The pattern comes from RFC 3986, appendix B. */
const PARTS = '^(?:([^:/?#]+):)?(?://[^/?#]*)?([^?#]*)(?:\\?([^#]*))?(?:#(.*))?';

function ifValid(url: string, result: string): string {
  return `CASE WHEN regexp_full_match(${url}, '${URI}') THEN ${result} END`;
}

/** A URL such as mailto:a@b has no path and no query. */
function hierarchicalPart(url: string, group: number): string {
  return `CASE WHEN regexp_matches(${url}, '^${SCHEME}:[^/]') THEN '' ELSE regexp_extract(${url}, '${PARTS}', ${group}) END`;
}

function percentDecoded(encoded: string): string {
  return bind([encoded], (text) => {
    const hex = each(
      `regexp_extract_all(${text}, '%..|[^%]+')`,
      (piece) => `CASE WHEN ${piece}[1] = '%' THEN ${piece}[2:] ELSE hex(encode(${piece})) END`,
    );
    return `CASE WHEN contains(${text}, '%') THEN ${decoded(`unhex(${joined(hex, "''")})`)} ELSE ${text} END`;
  });
}

function formDecoded(text: string): string {
  return percentDecoded(`replace(${text}, '+', ' ')`);
}

function parameter(url: string, name: string): string {
  const pairs = keep(
    `string_split(${hierarchicalPart(url, 3)}, '&')`,
    (pair) => `split_part(${pair}, '=', 1) = ${name}`,
  );
  return ifValid(url, formDecoded(`${pairs}[1][length(${name}) + 2:]`));
}

const extracting = (part: (url: string) => string): Rule =>
  signatures([[VARCHAR], VARCHAR, (url) => ifValid(url, part(url))]);

export const urls: Record<string, Rule> = {
  url_extract_protocol: extracting((url) => `regexp_extract(${url}, '${PARTS}', 1)`),
  url_extract_host: extracting((url) => `regexp_extract(${url}, '${SERVER}', 1)`),
  url_extract_port: signatures([
    [VARCHAR],
    BIGINT,
    (url) => ifValid(url, `TRY_CAST(regexp_extract(${url}, '${SERVER}', 2) AS INTEGER)`),
  ]),
  url_extract_path: extracting((url) => percentDecoded(hierarchicalPart(url, 2))),
  url_extract_query: extracting((url) => percentDecoded(hierarchicalPart(url, 3))),
  url_extract_fragment: extracting((url) => percentDecoded(`regexp_extract(${url}, '${PARTS}', 4)`)),
  url_extract_parameter: signatures([[VARCHAR, VARCHAR], VARCHAR, parameter]),
  url_encode: signatures([
    [VARCHAR],
    VARCHAR,
    (text) => `replace(replace(replace(url_encode(${text}), '%20', '+'), '%2A', '*'), '~', '%7E')`,
  ]),
  url_decode: signatures([
    [VARCHAR],
    VARCHAR,
    (text) =>
      failIf(
        `NOT regexp_full_match(${text}, '(?:[^%]|%[0-9a-fA-F]{2})*')`,
        message`Illegal escape (%) pattern in ${text}`,
        formDecoded(text),
      ),
  ]),
};
