package io.hyperrect.engine.runtime;

/** Something that only makes queries faster. Switching it off never changes an answer. */
public enum Optimization {
  /** GROUP BY, COUNT, SUM, MIN and MAX above a join are computed inside it. */
  AGGREGATE_PUSHDOWN,
  /** The node groups first for grouping sets, and for several DISTINCT calls. */
  EARLY_GROUPING,
  /** Left, semi and anti joins above the inner joins run inside the node. */
  LOOKUP_JOINS,
  /** A chain or a snowflake runs in several rounds where their loads add up to less. */
  SEVERAL_ROUNDS,
  /** Scans, filters, projections, unions and aggregates below the node run on columns. */
  COLUMNAR_INPUTS,
  /** A plan that can run wholly on columns does, without Volcano and without generated code. */
  DIRECT_PLANS,
  /** EXISTS, IN and scalar aggregates over our own tables become look-ups directly. */
  SUB_QUERY_JOINS,
  /** A GROUP BY that is an atom computes only the groups that a filtered atom has keys for. */
  GROUP_RESTRICTION,
  /** Common expressions run as loops over columns, and not row by row as generated code. */
  VECTOR_KERNELS,
  /** Integer keys from a small range are their own codes, without a hash table. */
  IDENTITY_CODES,
  /** Sparser integer keys are ranked in a bitmap, without a hash table. */
  RANKED_CODES,
  /** An atom that is only counted becomes a weight on a neighbour's rows. */
  FACTORISATION,
  /** An aggregate over a many-to-many join tree passes partial results up, and lists nothing. */
  TREE_AGGREGATION,
  /** Rows that can have no partner are removed before the join. */
  SEMI_JOIN_REDUCTION,
  /** A large table is sieved by the keys of smaller atoms before it is filtered and copied. */
  KEY_SIEVES,
  /** The order of variables and atoms follows statistics, and not the query's text. */
  STATISTICS_ORDER,
  /** A set that is intersected or probed repeatedly is marked in a table. */
  MARKED_SETS,
  /** The values of a variable that is only counted are not listed. */
  INTERSECTION_COUNTS,
  /** A cycle is closed by counting, for all lists at once, what they share with one set. */
  SHARED_COUNTS,
  /** Rows that a range or band predicate limits are sorted and sought, and not all tested. */
  RANGE_SEEKS,
  /** Partial results that differ only in what is no longer needed are merged. */
  BINDING_MERGE,
  /** Groups that outgrow the cache are divided by hash, and the divisions merged in parallel. */
  DIVIDED_GROUPS,
  /** Sub-boxes of a cyclic join come in an order that lets some atoms keep their indexes. */
  KEPT_INDEXES,
  /** Dense atoms keep the identity mapping and travel as bitmaps. */
  DENSE_INPUTS,
  /** Heavy keys get residual queries, and the others are spread evenly between the cuts. */
  SKEW_HANDLING,
  /** A key is heavy only if that lowers the load. Without this every key is, for testing. */
  LIGHT_KEYS,
  /** What fits in memory stays there. Without this, all rows and groups spill, for testing. */
  IN_MEMORY,
  /** Hash functions spread their keys. Without this they collide on purpose, for testing. */
  HASH_SPREADING
}
