package io.hyperrect.driver.internal.parser;

import java.io.Reader;
import java.util.List;
import java.util.Optional;
import org.apache.calcite.runtime.CalciteContextException;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlExplain;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.parser.SqlParseException;
import org.apache.calcite.sql.parser.SqlParser;
import org.apache.calcite.sql.parser.SqlParserImplFactory;
import org.apache.calcite.util.SourceStringReader;

/** The parser of our dialect. */
public final class DialectParser extends GeneratedParser {
  /** What Calcite takes to parse queries with it. */
  public static final SqlParserImplFactory QUERIES = DialectParser::new;

  private DialectParser(Reader text) {
    super(text);
    token_source = new Lexer(jj_input_stream);
    if (text instanceof SourceStringReader source) {
      setOriginalSql(source.getSourceString());
    }
  }

  /** Calcite takes {@code TABLE t} only within another query. */
  @Override
  public SqlNode parseSqlStmtEof() throws Exception {
    SqlNode statement = super.parseSqlStmtEof();
    if (statement instanceof SqlExplain explain) {
      explain.setOperand(0, asSelect(explain.getExplicandum()));
    }
    return asSelect(statement);
  }

  private static SqlNode asSelect(SqlNode statement) {
    return statement instanceof SqlCall table && table.getKind() == SqlKind.EXPLICIT_TABLE
        ? Clauses.select(
            List.of(SqlIdentifier.star(table.getParserPosition())), table.operand(0), null)
        : statement;
  }

  /** The command that a statement is, or nothing for a query or another of Calcite's statements. */
  public static Optional<Command> command(String sql, SqlParser.Config dialect)
      throws SqlParseException {
    DialectParser parser = new DialectParser(new SourceStringReader(sql));
    // Calcite's wrapper has no way to our entry point, but it sets the parser up.
    SqlParser.create(sql, dialect.withParserFactory(text -> parser));
    try {
      return Optional.ofNullable(parser.CommandOrNull(new CommandText(sql)));
    } catch (ParseException | TokenMgrError | CalciteContextException e) {
      throw parser.normalizeException(e);
    }
  }
}
