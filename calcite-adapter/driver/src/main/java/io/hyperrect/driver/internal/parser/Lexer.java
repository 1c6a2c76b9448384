package io.hyperrect.driver.internal.parser;

import static io.hyperrect.driver.internal.parser.TokenKinds.AFTER_ITEM;
import static io.hyperrect.driver.internal.parser.TokenKinds.BEFORE_OPERAND;
import static io.hyperrect.driver.internal.parser.TokenKinds.IDENTIFIERS;
import static io.hyperrect.driver.internal.parser.TokenKinds.NON_RESERVED;
import static io.hyperrect.driver.internal.parser.TokenKinds.NUMBERS;
import static io.hyperrect.driver.internal.parser.TokenKinds.QUERY;
import static io.hyperrect.driver.internal.parser.TokenKinds.RESERVED;
import static io.hyperrect.driver.internal.parser.TokenKinds.TEXTS;
import static io.hyperrect.driver.internal.parser.TokenKinds.UNITS;
import static io.hyperrect.driver.internal.parser.TokenKinds.isName;
import static io.hyperrect.driver.internal.parser.TokenKinds.isWord;
import static io.hyperrect.driver.internal.parser.TokenKinds.startsItem;

import io.hyperrect.engine.data.time.DatePart;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.regex.Pattern;

/**
 * The generated lexer, with keywords that depend on their context.
 *
 * <p>Standard SQL reserves some 400 words, and PostgreSQL 100. Each of the others is a keyword here
 * only beside the tokens that its production needs, and a name anywhere else. Deciding that from
 * the neighbours keeps the grammar's look-ahead short, and the meaning of all that Calcite parses.
 */
final class Lexer extends GeneratedParserTokenManager {
  private static final Pattern FINE_UNITS =
      Pattern.compile("(?i)(micro|milli)seconds?|decades?|centur(y|ies)|millenni(um|a)");

  /** As in CREATE OR REPLACE TEMP VIEW name. */
  private static final int LAST_PLACE_OF_VIEW_NAME = 5;

  /** The tokens read so far. Those from {@link #at} on still have the kinds of their spellings. */
  private final List<Token> tokens = new ArrayList<>();

  /** For each open parenthesis or bracket, the kind of the token before it. */
  private final Deque<Integer> openers = new ArrayDeque<>();

  private int at;

  /** The depth of an OFFSET or FETCH that may yet be followed by ROWS, or -1. */
  private int countDepth = -1;

  private boolean modifies;
  private boolean matches;

  Lexer(SimpleCharStream text) {
    super(text);
  }

  /** Whether a token of this kind cannot continue an expression. */
  static boolean endsItem(int kind) {
    return AFTER_ITEM.get(kind);
  }

  /**
   * Whether these tokens start {@code * EXCLUDE x}, {@code * EXCLUDE (x} or {@code * EXCEPT (x}.
   */
  static boolean startsExclusion(Token last, Token first, Token second, Token third) {
    return last.kind == STAR
        && (first.kind == EXCLUDE
            || (first.kind == EXCEPT && second.kind == LPAREN && !QUERY.get(third.kind)));
  }

  @Override
  public Token getNextToken() {
    if (kind(0) == FROM && kind(-1) == SELECT && opener() == EXISTS) {
      // The select list of EXISTS may be empty.
      Token star = Token.newToken(STAR);
      star.image = "*";
      star.beginLine = star.endLine = token(0).beginLine;
      star.beginColumn = star.endColumn = token(0).beginColumn;
      tokens.add(at, star);
    }
    Token token = token(0);
    token.kind = classify(token.kind);
    switch (token.kind) {
      case LPAREN -> openers.push(kind(-1) == AS && !QUERY.get(kind(1)) ? OVER : kind(-1));
      case LBRACKET, SLICE_BRACKET -> openers.push(LBRACKET);
      case RPAREN, RBRACKET -> {
        openers.poll();
        countDepth = countDepth > openers.size() ? -1 : countDepth;
      }
      case OFFSET, FETCH -> countDepth = openers.size();
      case INSERT, UPDATE, MERGE, ALTER -> modifies = true;
      case MATCH_RECOGNIZE -> matches = true;
      default -> {}
    }
    at++;
    return token;
  }

  private int classify(int kind) {
    if (kind == IDENTIFIER || isWord(kind)) {
      if (kind(-1) == DOT || isLabel(kind) || namesView()) {
        return IDENTIFIER;
      } else if (kind(-2) == TYPE_PREFIX && isFineUnit(0)) {
        return FINE_UNIT;
      } else if (startsTypedLiteral(kind)) {
        return TYPE_PREFIX;
      }
    }
    return switch (kind) {
      case IN -> opener() == POSITION ? POSITION_IN : IN;
      case ARRAY ->
          kind(-at) == COPY && (TEXTS.get(opener()) || opener() == WITH) ? IDENTIFIER : ARRAY;
      case ALL, ANY, SOME ->
          (kind(-1) == LIKE || kind(-1) == ILIKE) && kind(1) == LPAREN ? IDENTIFIER : kind;
      case LAMBDA -> isKey() ? JSON_ARROW : LAMBDA;
      case LBRACKET -> holdsColon() ? SLICE_BRACKET : LBRACKET;
      default -> !isWord(kind) || RESERVED.get(kind) || isKeyword(kind) ? kind : IDENTIFIER;
    };
  }

  /** Whether a word that is not reserved is a keyword here. */
  private boolean isKeyword(int kind) {
    int before = kind(-1);
    return switch (kind) {
      case CEIL,
          CEILING,
          CONVERT,
          CUBE,
          CURSOR,
          EXTRACT,
          FLOOR,
          JSON_ARRAY,
          JSON_ARRAYAGG,
          JSON_EXISTS,
          JSON_OBJECT,
          JSON_OBJECTAGG,
          JSON_QUERY,
          JSON_VALUE,
          ORDINAL,
          OVERLAY,
          PERCENTILE_CONT,
          PERCENTILE_DISC,
          PERIOD,
          POSITION,
          ROLLUP,
          SAFE_CAST,
          SAFE_OFFSET,
          SAFE_ORDINAL,
          SUBSTRING,
          TRANSLATE,
          TRIM,
          TRY_CAST,
          UNNEST ->
          kind(1) == LPAREN && before != AS && before != WITH && before != RECURSIVE;
      case ALTER,
          CALL,
          DELETE,
          DESCRIBE,
          DROP,
          EXPLAIN,
          INSERT,
          MERGE,
          RESET,
          SHOW,
          UPDATE,
          UPSERT ->
          at == 0 || modifies || startsExplained();
      case SET -> at == 0 || modifies || before == CHARACTER || (before == A && followsIs(-1));
      case CLASSIFIER,
          DEFINE,
          FINAL,
          MATCH,
          MATCH_NUMBER,
          MEASURES,
          ONE,
          PATTERN,
          PER,
          PERMUTE,
          PREV,
          RUNNING,
          SKIP_,
          SUBSET ->
          matches;
      case FIRST, LAST -> matches || before == FETCH || before == NULLS;
      case NEXT -> matches || before == FETCH || (kind(1) == VALUE && kind(2) == FOR);
      case CONTAINS, EQUALS, ESCAPE, PRECEDES, SUCCEEDS -> followsOperand() && !endsItem(kind(1));
      case DATE_DIFF -> kind(1) == LPAREN && !namesUnit(2);
      case DATE_TRUNC -> kind(1) == LPAREN && !namesUnit(2) && endsInUnit(closing(1));
      default -> continuesClause(kind, before);
    };
  }

  private boolean continuesClause(int kind, int before) {
    return switch (kind) {
      case ALLOW, DISALLOW -> kind(1) == PARTIAL;
      case ANTI, SEMI -> kind(1) == JOIN && (before == LEFT || (followsOperand() && !qualifies()));
      case ASOF -> (kind(1) == JOIN || kind(1) == LEFT) && followsOperand();
      case AT -> kind(1) == TIME && kind(2) == ZONE;
      case CURRENT -> kind(1) == ROW || (kind(1) == VALUE && kind(2) == FOR);
      case EMPTY -> followsIs(0) || opener() == JSON_QUERY || opener() == JSON_VALUE;
      case EXISTS -> (kind(1) == LPAREN && before != AS) || before == IF || kind(-2) == IF;
      case EXTEND -> kind(1) == LPAREN && followsOperand();
      case FILTER -> kind(1) == LPAREN && kind(2) == WHERE;
      case GROUPING -> kind(1) == SETS;
      case GROUPS, RANGE -> startsFrame();
      case INTERVAL -> startsInterval();
      case JSON_SCOPE -> kind(1) == NAMED_ARGUMENT_ASSIGNMENT;
      case LOCAL -> before == WITH && kind(1) == TIME;
      case MEASURE -> before == AS && isName(kind(1)) && !endsItem(kind(1));
      case MEMBER, SUBMULTISET -> kind(1) == OF;
      case NEW, SPECIFIC ->
          IDENTIFIERS.get(kind(1))
              && (kind(2) == LPAREN || kind(2) == DOT)
              && !followsOperand()
              && before != FROM
              && before != JOIN;
      case NO -> kind(1) == OTHERS;
      case OF -> before == MEMBER || before == SUBMULTISET || kind(-2) == SYSTEM_TIME;
      case OVER -> (before == RPAREN || before == NULLS) && !endsItem(kind(1));
      case PARTITION -> kind(1) == BY;
      case RECURSIVE -> before == WITH && kind(1) != AS;
      case ROW ->
          (kind(1) == LPAREN && (before != AS || isCast()))
              || before == CURRENT
              || matches
              || endsCount();
      case ROWS -> startsFrame() || kind(1) == PER || endsCount();
      case SET_MINUS ->
          followsOperand() && (QUERY.get(kind(1)) || kind(1) == ALL || kind(1) == DISTINCT);
      case STREAM ->
          before == SELECT && (kind(1) == STAR ? endsItem(kind(2)) : startsItem(kind(1)));
      case SYSTEM -> before == TABLESAMPLE || before == ALTER;
      case SYSTEM_TIME -> before == FOR;
      case VALUE -> isValueKeyword();
      case WITHIN ->
          before == RPAREN && (kind(1) == GROUP || kind(1) == DISTINCT || kind(1) == INTERVAL);
      case WITHOUT -> kind(1) == TIME || kind(1) == IMPLEMENTATION || opener() == JSON_QUERY;
      default -> NON_RESERVED.get(kind);
    };
  }

  /** Any word may name a column of a result. */
  private boolean isLabel(int kind) {
    return kind(-1) == AS
        && RESERVED.get(kind)
        && !QUERY.get(kind)
        && endsItem(kind(1))
        && !isCast();
  }

  /** Any word may name a view. */
  private boolean namesView() {
    return (kind(-1) == VIEW || (kind(-1) == EXISTS && kind(-3) == VIEW))
        && openers.isEmpty()
        && at <= LAST_PLACE_OF_VIEW_NAME
        && (kind(-at) == CREATE || kind(-at) == DROP)
        && (kind(1) == AS || kind(1) == LPAREN || kind(1) == EOF);
  }

  private boolean isCast() {
    return opener() == CAST || opener() == TRY_CAST || opener() == SAFE_CAST;
  }

  private boolean startsTypedLiteral(int kind) {
    if (kind(-1) == AS || kind(-1) == DOUBLE_COLON) {
      return false;
    }
    return switch (kind) {
      case INTERVAL ->
          (TEXTS.get(kind(1)) && !UNITS.get(kind(2))) || (NUMBERS.get(kind(1)) && isFineUnit(2));
      case TIME, TIMESTAMP -> kind(1) == WITHOUT && TEXTS.get(kind(4));
      case DOUBLE -> TEXTS.get(kind(kind(1) == PRECISION ? 2 : 1));
      case BIGINT, BOOLEAN, DATETIME, FLOAT, INT, INTEGER, NUMERIC, REAL, SMALLINT, VARCHAR ->
          TEXTS.get(kind(1));
      case IDENTIFIER -> token(0).image.equalsIgnoreCase("TIMESTAMPTZ") && TEXTS.get(kind(1));
      default -> false;
    };
  }

  private boolean isFineUnit(int offset) {
    return FINE_UNITS.matcher(token(offset).image).matches();
  }

  /** Calcite's forms, which all have a unit. Without one, INTERVAL names a type or a column. */
  private boolean startsInterval() {
    if (UNITS.get(kind(1))) {
      return kind(-1) == AS
          || kind(-1) == DOUBLE_COLON
          || opener() == CONVERT
          || UNITS.get(kind(2));
    }
    int next = kind(1) == MINUS || kind(1) == PLUS ? 2 : 1;
    if (kind(next) == LPAREN) {
      return UNITS.get(kind(closing(next) + 1));
    }
    while (kind(next + 1) == DOT) {
      next += 2;
    }
    return (isName(kind(next)) || TEXTS.get(kind(next)) || NUMBERS.get(kind(next)))
        && UNITS.get(kind(next + 1));
  }

  private boolean isValueKeyword() {
    int before = kind(-1);
    if (opener() == JSON_OBJECT || opener() == JSON_OBJECTAGG) {
      return followsOperand() && before != VALUE;
    }
    boolean startsRow =
        kind(1) == LPAREN || kind(1) == ROW || NUMBERS.get(kind(1)) || TEXTS.get(kind(1));
    return (before == JSON && followsIs(-1))
        || ((before == NEXT || before == CURRENT) && kind(1) == FOR)
        || (startsRow && before != AS && before != SELECT && before != COMMA);
  }

  private boolean startsExplained() {
    return (kind(-1) == FOR || kind(-1) == EXPLAIN || kind(-1) == DESCRIBE) && openers.isEmpty();
  }

  private boolean startsFrame() {
    return opener() == OVER && (kind(-1) == LPAREN || followsOperand());
  }

  private boolean endsCount() {
    return countDepth == openers.size() && kind(-1) != BY && kind(-1) != SELECT;
  }

  private boolean followsOperand() {
    return at > 0 && !BEFORE_OPERAND.get(kind(-1));
  }

  private boolean followsIs(int offset) {
    return kind(offset - 1) == IS || (kind(offset - 1) == NOT && kind(offset - 2) == IS);
  }

  /** Whether a token is a text such as 'month', as opposed to one that spells a date. */
  private boolean namesUnit(int offset) {
    return TEXTS.get(kind(offset)) && !Character.isDigit(token(offset).image.charAt(1));
  }

  /**
   * Whether the last argument before an offset is a unit, as in BigQuery's {@code WEEK(MONDAY)}
   * too.
   */
  private boolean endsInUnit(int end) {
    int last = kind(end - 1) == RPAREN ? end - 4 : end - 1;
    return kind(last - 1) == COMMA
        && DatePart.find(token(last).image).isPresent()
        && (last == end - 1 ? kind(last) != IDENTIFIER : kind(last) == WEEK);
  }

  /** Whether an arrow is followed by a key or an index, as opposed to the body of a lambda. */
  private boolean isKey() {
    return switch (kind(2)) {
      case PLUS, MINUS, STAR, SLASH, CONCAT -> false;
      default -> TEXTS.get(kind(1)) || kind(1) == UNSIGNED_INTEGER_LITERAL;
    };
  }

  private boolean holdsColon() {
    for (int i = 1; kind(i) != RBRACKET && kind(i) != EOF; i++) {
      if (kind(i) == COLON) {
        return true;
      } else if (kind(i) == LPAREN || kind(i) == LBRACKET) {
        i = closing(i);
      }
    }
    return false;
  }

  /** Whether the statement has this word before a dot, which makes it a table's alias. */
  private boolean qualifies() {
    for (int i = -at; kind(i) != EOF; i++) {
      if (kind(i + 1) == DOT && token(i).image.equalsIgnoreCase(token(0).image)) {
        return true;
      }
    }
    return false;
  }

  /** The offset of the token that closes the parenthesis or bracket at an offset. */
  private int closing(int offset) {
    int depth = 0;
    for (int i = offset; ; i++) {
      depth += kind(i) == LPAREN || kind(i) == LBRACKET ? 1 : 0;
      depth -= kind(i) == RPAREN || kind(i) == RBRACKET ? 1 : 0;
      if (depth == 0 || kind(i) == EOF) {
        return i;
      }
    }
  }

  private int opener() {
    return openers.isEmpty() ? EOF : openers.element();
  }

  /** The kind of a token, counted from the current one. Beyond either end it is EOF. */
  private int kind(int offset) {
    return at + offset < 0 ? EOF : token(offset).kind;
  }

  private Token token(int offset) {
    while (tokens.size() <= at + offset) {
      tokens.add(super.getNextToken());
    }
    return tokens.get(at + offset);
  }
}
