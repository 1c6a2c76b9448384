package io.hyperrect.engine.runtime;

/** Something that only makes queries faster. Switching it off never changes an answer. */
public enum Optimization {
  /** GROUP BY, COUNT, SUM, MIN and MAX above a join are computed inside it. */
  AGGREGATE_PUSHDOWN,
  /** The node groups first for grouping sets, and for several DISTINCT calls. */
  EARLY_GROUPING,
  /** Left, semi and anti joins above the inner joins run inside the node. */
  LOOKUP_JOINS,
  /** A join on an OR of equalities is split into joins that each have a key. */
  DISJUNCTIVE_JOINS,
  /** A chain or a snowflake runs in several rounds where their loads add up to less. */
  SEVERAL_ROUNDS,
  /** Has no effect, since every operator runs on columns. The name is still accepted. */
  COLUMNAR_INPUTS,
  /** Has no effect, like {@link #COLUMNAR_INPUTS}. */
  DIRECT_PLANS,
  /** EXISTS, IN and scalar aggregates over our own tables become look-ups directly. */
  SUB_QUERY_JOINS,
  /** A GROUP BY that is an atom computes only the groups that a filtered atom has keys for. */
  GROUP_RESTRICTION,
  /** A query on files that a connection runs again, with the same text, is not planned again. */
  PLAN_CACHE,

  /** Conditions move into a UNION ALL and past each other, and make outer joins inner ones. */
  FILTER_MOVES,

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
  /**
   * A large table is filtered by the keys of smaller atoms before its own conditions are tested.
   */
  KEY_SIEVES,
  /** A table that several atoms read is filtered for all of them in one pass. */
  JOINT_FILTERS,
  /** The order of variables and atoms follows statistics, and not the query's text. */
  STATISTICS_ORDER,
  /** A set that is intersected or probed repeatedly is marked in a table. */
  MARKED_SETS,
  /** Two short lists are met only if one word for each says that they may share a code. */
  LIST_SIGNATURES,
  /** The values of a variable that is only counted are not listed. */
  INTERSECTION_COUNTS,
  /** A cycle is closed by counting, for all lists at once, what they share with one set. */
  SHARED_COUNTS,
  /**
   * Groups by both ends of a path are added up in an array, a first end at a time, and streamed.
   */
  SPARSE_PRODUCTS,
  /** A comparison of two variables narrows a sorted list, or is subtracted from a count. */
  CODE_COMPARISONS,
  /** Rows that a range or band predicate limits are sorted and sought, and not all tested. */
  RANGE_SEEKS,
  /** Partial results that differ only in what is no longer needed are merged. */
  BINDING_MERGE,
  /** Groups that outgrow the cache are divided by hash, and the divisions merged in parallel. */
  DIVIDED_GROUPS,

  /** Many keys of a group that come from one small atom are grouped by its row's number. */
  ROW_GROUPS,
  /** A group that only one partial state can have is not merged. */
  LONE_GROUPS,
  /** Indexes pass to the next step of a recursion, the next sub-box, and a later join. */
  KEPT_INDEXES,
  /** A join below INTERSECT, EXCEPT or a recursive UNION drops its own duplicates. */
  EARLY_DISTINCT,
  /** Dense atoms keep the identity mapping and travel as bitmaps. */
  DENSE_INPUTS,
  /** Heavy keys get residual queries, and the others are spread evenly between the cuts. */
  SKEW_HANDLING,
  /** A worker that stalls or is late gets less or nothing, and idle ones take over its work. */
  ADAPTIVE_WEIGHTS,
  /** Each worker reads the whole of a join's small table from its data root, and is sent none. */
  LOCAL_READS,
  /** A join's largest atom stays on the workers that have it, if the others are cheap to copy. */
  IN_PLACE_JOINS,
  /** Integers cross a link packed, and other columns compressed if it is slow. */
  LINK_COMPRESSION,
  /** The rows of a recursion, a kept table or a COPY stay on the workers that made them. */
  WORKER_RESULTS,
  /** It is no matter where a few rows lie. Without this, any count as many, for testing. */
  SMALL_INPUTS,
  /** A key is heavy only if that lowers the load. Without this every key is, for testing. */
  LIGHT_KEYS,
  /** What fits in memory stays there. Without this, all rows and groups spill, for testing. */
  IN_MEMORY,
  /** Hash functions spread their keys. Without this they collide on purpose, for testing. */
  HASH_SPREADING
}
