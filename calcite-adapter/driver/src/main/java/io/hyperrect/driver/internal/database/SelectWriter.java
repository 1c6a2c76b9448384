package io.hyperrect.driver.internal.database;

import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelFieldCollation;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.Sort;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/** Writes one query for a database from a tree of operators, or gives null if it cannot. */
final class SelectWriter {
  /** Encloses the number of an argument. No name and no literal that is written holds it. */
  private static final String MARK = "\0";

  private static final Pattern PLACEHOLDER = Pattern.compile(MARK + "(\\d+)" + MARK);

  private final Database database;
  private final DatabaseDialect dialect;
  private final List<RexNode> arguments = new ArrayList<>();
  private int aliases;
  private boolean computes;

  SelectWriter(Database database) {
    this.database = database;
    dialect = database.dialect();
  }

  /** A query that is being put together. */
  final class Select {
    private String from;
    private boolean isJoin;
    private final List<String> conditions = new ArrayList<>();
    private List<Term> columns;

    /** The clauses after WHERE. Once it is set, even to nothing, the rows are no longer FROM's. */
    private @Nullable String ending;

    private Select(String from, List<Term> columns) {
      this.from = from;
      this.columns = columns;
    }

    /** This query in a form to which conditions and joins can be added. */
    Select open() {
      return ending == null ? this : nested();
    }

    void where(String condition) {
      conditions.add(condition);
    }

    void keep(List<Integer> fields) {
      columns = fields.stream().map(columns::get).toList();
    }

    TermWriter terms(RelNode rel) {
      return termsOver(columns, rel);
    }

    /** The query of the first rows in an order, or null if the database has another order. */
    @Nullable Select first(Sort sort, long count) {
      List<Integer> keys = sort.getCollation().getKeys();
      Select select = dialect.computes() ? keyed(keys) : null;
      if (select == null || !keys.stream().allMatch(key -> ordersAlike(fieldType(sort, key)))) {
        return null;
      }
      StringJoiner order = new StringJoiner(", ", " ORDER BY ", "").setEmptyValue("");
      for (RelFieldCollation key : sort.getCollation().getFieldCollations()) {
        order.add(
            select.columns.get(key.getFieldIndex()).sql()
                + (key.direction.isDescending() ? " DESC" : "")
                + switch (key.nullDirection) {
                  case FIRST -> " NULLS FIRST";
                  case LAST -> " NULLS LAST";
                  case UNSPECIFIED -> "";
                });
      }
      select.ending = order + " LIMIT " + count;
      return select;
    }

    DatabaseStatement toStatement(RelDataType rowType) {
      StringJoiner list = new StringJoiner(", ").setEmptyValue("1");
      for (RelDataTypeField field : rowType.getFieldList()) {
        list.add(dialect.result(columns.get(field.getIndex()).sql(), field.getType()));
      }
      List<RexNode> bound = new ArrayList<>();
      String sql =
          PLACEHOLDER
              .matcher(sql(list.toString()))
              .replaceAll(
                  mark -> {
                    bound.add(arguments.get(Integer.parseInt(mark.group(1))));
                    return "?";
                  });
      return new DatabaseStatement(database, sql, bound, rowType, computes);
    }

    /** This query with some fields as plain columns, or null if one compares differently. */
    private @Nullable Select keyed(List<Integer> fields) {
      if (!fields.stream().map(columns::get).allMatch(Term::comparesAlike)) {
        return null;
      }
      // A constant there would be taken for a position, and no two parameters are the same.
      return fields.stream().map(columns::get).allMatch(Term::isColumn) ? open() : nested();
    }

    private Select nested() {
      String alias = "t" + aliases++;
      StringJoiner list = new StringJoiner(", ").setEmptyValue("1 AS c");
      List<Term> outer = new ArrayList<>();
      for (Term column : columns) {
        list.add(column.sql() + " AS c" + outer.size());
        outer.add(new Term(alias + ".c" + outer.size(), column.comparing(), true, null));
      }
      return new Select("(" + sql(list.toString()) + ") " + alias, outer);
    }

    private String sql(String list) {
      return "SELECT "
          + list
          + " FROM "
          + from
          + (conditions.isEmpty() ? "" : " WHERE " + String.join(" AND ", conditions))
          + (ending == null ? "" : ending);
    }
  }

  @Nullable Select write(RelNode rel) {
    DatabaseTable table = DatabaseTable.scannedBy(rel);
    if (table != null) {
      return table.database().equals(database) ? scan(table) : null;
    } else if (rel instanceof Join join) {
      return join(join);
    }
    Select input =
        rel instanceof Filter || rel instanceof Project || rel instanceof Aggregate
            ? write(rel.getInput(0))
            : null;
    if (input == null) {
      return null;
    } else if (rel instanceof Filter filter) {
      Select select = input.open();
      return addAll(select.terms(rel), filter.getCondition(), select.conditions) ? select : null;
    }
    return rel instanceof Project project
        ? project(project, input)
        : aggregate((Aggregate) rel, input);
  }

  Select scan(DatabaseTable table) {
    String alias = "t" + aliases++;
    return new Select(
        dialect.quote(table.name()) + " " + alias,
        table.columns().stream()
            .map(column -> column.term().apply(alias + "." + dialect.quote(column.name())))
            .toList());
  }

  private @Nullable Select project(Project project, Select input) {
    // Nesting keeps an expression from being written out once for each use.
    boolean inlines =
        input.columns.stream().allMatch(Term::isColumn)
            || project.getProjects().stream().allMatch(RexInputRef.class::isInstance);
    Select select = inlines ? input.open() : input.nested();
    List<Term> columns = new ArrayList<>();
    for (RexNode expression : project.getProjects()) {
      Term term = select.terms(project).value(expression);
      if (term == null) {
        return null;
      }
      columns.add(term);
    }
    select.columns = columns;
    return select;
  }

  private @Nullable Select join(Join join) {
    List<RexNode> conjuncts = RelOptUtil.conjunctions(join.getCondition());
    JoinRelType type = join.getJoinType();
    // Without an equality, databases compare every pair of rows.
    if (!join.getVariablesSet().isEmpty()
        || (!conjuncts.isEmpty() && conjuncts.stream().noneMatch(each -> each.isA(SqlKind.EQUALS)))
        || !List.of("INNER", "LEFT", "RIGHT", "SEMI", "ANTI").contains(type.name())) {
      return null;
    }
    Select left = side(join.getLeft(), type == JoinRelType.RIGHT);
    Select right = left == null ? null : side(join.getRight(), type == JoinRelType.LEFT);
    if (left == null || right == null) {
      return null;
    }
    List<Term> both = Stream.concat(left.columns.stream(), right.columns.stream()).toList();
    Select kept = type == JoinRelType.RIGHT ? right : left;
    Select other = type == JoinRelType.RIGHT ? left : right;
    if (!addAll(termsOver(both, join), join.getCondition(), other.conditions)) {
      return null;
    } else if (!type.projectsRight()) {
      kept.where((type == JoinRelType.ANTI ? "NOT " : "") + "EXISTS (" + other.sql("1") + ")");
      return kept;
    }
    kept.from +=
        (type == JoinRelType.INNER ? " JOIN " : " LEFT JOIN ")
            + (other.isJoin ? "(" + other.from + ")" : other.from)
            + " ON "
            + (other.conditions.isEmpty() ? "1 = 1" : String.join(" AND ", other.conditions));
    kept.isJoin = true;
    kept.columns = both;
    return kept;
  }

  private @Nullable Select side(RelNode input, boolean getsNulls) {
    Select select = write(input);
    if (select == null) {
      return null;
    }
    return getsNulls && !select.columns.stream().allMatch(Term::isColumn)
        ? select.nested()
        : select.open();
  }

  private @Nullable Select aggregate(Aggregate aggregate, Select input) {
    List<Integer> keys = aggregate.getGroupSet().asList();
    Select select = input.keyed(keys);
    if (select == null
        || aggregate.getGroupType() != Aggregate.Group.SIMPLE
        || aggregate.getRowType().getFieldCount() == 0) {
      return null;
    }
    List<Term> columns = new ArrayList<>();
    StringJoiner groups = new StringJoiner(", ", " GROUP BY ", "").setEmptyValue("");
    for (int key : keys) {
      groups.add(select.columns.get(key).sql());
      columns.add(Term.computed(select.columns.get(key).sql()));
    }
    for (AggregateCall call : aggregate.getAggCallList()) {
      String sql = call(call, aggregate.getInput(), select.columns);
      if (sql == null) {
        return null;
      }
      columns.add(Term.computed(sql));
    }
    select.columns = columns;
    select.ending = groups.toString();
    return select;
  }

  private @Nullable String call(AggregateCall call, RelNode input, List<Term> fields) {
    if (call.getArgList().size() > 1
        || !call.rexList.isEmpty()
        || call.distinctKeys != null
        || call.isApproximate()
        || ValueKind.of(call.getType()) == null
        || (call.hasFilter() && !dialect.computes())) {
      return null;
    }
    SqlKind function = call.getAggregation().getKind();
    String distinct = call.isDistinct() ? "(DISTINCT " : "(";
    String end =
        call.hasFilter() ? ") FILTER (WHERE " + fields.get(call.filterArg).sql() + ")" : ")";
    if (call.getArgList().isEmpty()) {
      return function == SqlKind.COUNT ? "COUNT(*" + end : null;
    }
    Term argument = fields.get(call.getArgList().get(0));
    ValueKind kind = ValueKind.of(fieldType(input, call.getArgList().get(0)));
    String count = "COUNT" + distinct + argument.sql() + end;
    if (kind == null || !argument.comparesAlike()) {
      return function == SqlKind.COUNT && !call.isDistinct() && dialect.computes() ? count : null;
    }
    String addend = addend(argument.sql(), kind);
    String sum = addend == null ? null : "SUM" + distinct + addend + end;
    return switch (function) {
      case COUNT -> count;
      case SUM -> sum;
      case SUM0 -> sum == null ? null : "COALESCE(" + sum + ", 0)";
      case AVG ->
          sum != null && dialect.computes() && ValueKind.of(call.getType()) == ValueKind.DOUBLE
              ? "(CAST(" + sum + " AS float8) / " + count + ")"
              : null;
      case MIN, MAX ->
          kind == ValueKind.TEXT || kind == ValueKind.BINARY || kind == ValueKind.BOOLEAN
              ? null
              : function + "(" + argument.sql() + end;
      default -> null;
    };
  }

  /** The value in a type whose sum neither wraps around nor loses digits, or null if no number. */
  private @Nullable String addend(String sql, ValueKind kind) {
    return switch (kind) {
      case INTEGER, BIGINT -> dialect.computes() ? sql : "CAST(" + sql + " AS DECIMAL(31, 0))";
      case DECIMAL, DOUBLE -> sql;
      case REAL -> dialect.computes() ? "CAST(" + sql + " AS float8)" : null;
      default -> null;
    };
  }

  private static boolean ordersAlike(RelDataType type) {
    ValueKind kind = ValueKind.of(type);
    return kind != null && kind != ValueKind.TEXT;
  }

  private static RelDataType fieldType(RelNode rel, int field) {
    return rel.getRowType().getFieldList().get(field).getType();
  }

  private static boolean addAll(TermWriter terms, RexNode condition, List<String> conditions) {
    for (RexNode conjunct : RelOptUtil.conjunctions(condition)) {
      String sql = terms.condition(conjunct);
      if (sql == null) {
        return false;
      }
      conditions.add(sql);
    }
    return true;
  }

  private TermWriter termsOver(List<Term> fields, RelNode rel) {
    rel.accept(
        new RexShuttle() {
          @Override
          public RexNode visitCall(RexCall call) {
            computes |= SqlTypeUtil.isNumeric(call.getType());
            return super.visitCall(call);
          }
        });
    return new TermWriter(
        dialect,
        rel.getCluster().getRexBuilder(),
        fields,
        argument -> {
          arguments.add(argument);
          return MARK + (arguments.size() - 1) + MARK;
        });
  }
}
