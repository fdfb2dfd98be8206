/** Maps functions of other dialects, or of a later Trino than Athena's, to what to write instead. */
export const NOT_ON_ATHENA: ReadonlyMap<string, string> = new Map(
  Object.entries({
    any_value: 'arbitrary(x)',
    array_contains: 'contains(array, x)',
    array_length: 'cardinality(array)',
    collect_list: 'array_agg(x)',
    collect_set: 'array_agg(DISTINCT x)',
    dateadd: "date_add('day', n, x)",
    datediff: "date_diff('day', earlier, later)",
    explode: 'CROSS JOIN UNNEST(array)',
    from_json: 'CAST(json_parse(text) AS row(…))',
    get_json_object: 'json_extract_scalar(text, path)',
    getdate: 'current_timestamp',
    ifnull: 'coalesce(x, y)',
    instr: 'strpos(text, part)',
    isnull: 'x IS NULL',
    len: 'length(text)',
    median: 'approx_percentile(x, 0.5)',
    nvl: 'coalesce(x, y)',
    sha2: 'to_hex(sha256(to_utf8(text)))',
    size: 'cardinality(array)',
    string_agg: "listagg(x, ',') WITHIN GROUP (ORDER BY x)",
    to_json: 'json_format(CAST(x AS json))',
    unix_timestamp: 'to_unixtime(x)',
  }),
);

const ONLY_ON_ATHENA = new Set(
  `approx_most_frequent approx_set bar beta_cdf checksum color convex_hull_agg cosine_similarity current_time
   current_user empty_approx_set from_base32 from_ieee754_32 from_ieee754_64 geometry_union geometry_union_agg
   great_circle_distance hash_counts intersection_cardinality inverse_beta_cdf inverse_normal_cdf jaccard_index
   json_array json_object make_set_digest merge merge_set_digest murmur3 normal_cdf numeric_histogram
   parse_data_size qdigest_agg quantile_at_value reduce_agg render rgb spooky_hash_v2_32 spooky_hash_v2_64
   tdigest_agg to_base32 to_geometry to_ieee754_32 to_ieee754_64 to_spherical_geography value_at_quantile
   values_at_quantiles wilson_interval_lower wilson_interval_upper word_stem`.split(/\s+/),
);

/** Tells whether Athena has a function that the local engine lacks. */
export function isOnlyOnAthena(name: string): boolean {
  return ONLY_ON_ATHENA.has(name) || /^(st_|bing_tile)/.test(name);
}
