package io.hyperrect.driver.session;

import io.hyperrect.driver.errors.Spelling;
import io.hyperrect.driver.settings.Setting;
import io.hyperrect.engine.runtime.ErrorCode;
import io.hyperrect.engine.runtime.HyperrectException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The statements that Calcite's parser lacks, recognised by their first words. */
final class Commands {
  private static final String NAME = "(\"(?:[^\"]|\"\")+\"|[\\p{L}_][\\p{L}\\p{N}_$]*)";
  private static final Pattern FIRST_WORD =
      words("(EXPLAIN|DESC(?:RIBE)?|SHOW|SET|RESET|CREATE|DROP)\\b");
  private static final Pattern EXPLAIN = words("EXPLAIN( ANALY[SZ]E\\b)?(?! PLAN\\b)");
  private static final Pattern DESCRIBE = words("DESC(?:RIBE)?( TABLE\\b)?");
  private static final Pattern QUERY = words("\\s*(?:(?:SELECT|WITH|VALUES)\\b|\\()");
  private static final Pattern SHOW = words("SHOW (TABLES|SETTINGS)$");
  private static final Pattern SET = words("SET ([\\w-]+)(?:\\s*=\\s*| TO )(.+)");
  private static final Pattern RESET = words("RESET ([\\w-]+)$");
  private static final Pattern CREATE_VIEW =
      words(
          "CREATE( OR REPLACE)?(?: TEMP(?:ORARY)?)? VIEW " + NAME + "\\s*(\\([^)]*\\))?\\s*AS\\b");
  private static final Pattern DROP_VIEW = words("DROP VIEW( IF EXISTS)? " + NAME + "$");

  private final Session session;
  private final String sql;
  private final int start;

  /** Takes a statement whose first word is at {@code start}. */
  Commands(Session session, String sql, int start) {
    this.session = session;
    this.sql = sql;
    this.start = start;
  }

  /** The plan, if the statement is one of ours. */
  Optional<Plan> recognise(Execution execution) {
    if (match(FIRST_WORD).isEmpty()) {
      return Optional.empty();
    }
    return match(EXPLAIN)
        .map(found -> explain(found, execution))
        .or(() -> match(DESCRIBE).map(this::describe))
        .or(() -> match(SHOW).map(this::show))
        .or(() -> match(SET).map(found -> set(found.group(1), unquote(found.group(2), "'"))))
        .or(() -> match(RESET).map(found -> set(found.group(1), null)))
        .or(() -> match(CREATE_VIEW).map(this::createView))
        .or(() -> match(DROP_VIEW).map(this::dropView));
  }

  private Plan explain(MatchResult found, Execution execution) {
    Compilation compilation = new Compilation(session, execution);
    String query = SqlScript.blank(sql, found.end());
    if (found.group(1) != null) {
      return ExplainAnalyze.of(sql, compilation.plan(query));
    }
    // Validating the query alone first keeps the places in its errors true.
    compilation.rowType(query);
    return compilation.plan("EXPLAIN PLAN FOR " + query);
  }

  private Plan describe(MatchResult found) {
    String subject = SqlScript.blank(sql, found.end());
    if (QUERY.matcher(subject).lookingAt()) {
      return Listings.columns(session, sql, subject, false);
    }
    // TABLE takes the keyword's place, so that the name stays where it was.
    int length = Math.max("TABLE".length(), found.end() - start);
    String table = sql.substring(0, start) + "TABLE" + " ".repeat(length - "TABLE".length());
    return Listings.columns(session, sql, table + sql.substring(found.end()), true);
  }

  private Plan show(MatchResult found) {
    return found.group(1).equalsIgnoreCase("TABLES")
        ? Listings.tables(session, sql)
        : Listings.settings(session, sql);
  }

  private Plan set(String name, @Nullable String value) {
    Setting setting = Setting.named(name).orElseThrow(() -> Setting.unknown(name, List.of()));
    return Plan.ofAction(sql, () -> session.set(setting, value));
  }

  private Plan createView(MatchResult found) {
    String name = unquote(found.group(2), "\"");
    String query = SqlScript.blank(sql, found.end());
    Session.View view =
        new Session.View(
            name,
            found.group(3) == null
                ? query
                : "SELECT * FROM (" + query + "\n) AS v" + found.group(3));
    return Plan.ofAction(
        sql, () -> session.changeViews(views -> add(view, found.group(1) != null, views)));
  }

  private void add(Session.View view, boolean replace, Map<String, Session.View> views) {
    String name = view.name();
    if (session.catalog().files().stream().anyMatch(file -> file.name().equalsIgnoreCase(name))) {
      throw invalid("There is already a table '" + name + "'");
    }
    if (views.put(name, view) != null && !replace) {
      throw invalid("There is already a view '" + name + "'. Use CREATE OR REPLACE VIEW.");
    }
    Session.State now = session.state();
    Session.State next = new Session.State(now.settings(), now.engine(), views);
    List<String> columns =
        new Compilation(session, next, new Execution(null)).rowType(view.sql()).getFieldNames();
    if (columns.stream().map(each -> each.toLowerCase(Locale.ROOT)).distinct().count()
        < columns.size()) {
      throw invalid("The view '" + name + "' has two columns of one name: " + columns);
    }
  }

  private Plan dropView(MatchResult found) {
    String name = unquote(found.group(2), "\"");
    Consumer<Map<String, Session.View>> drop =
        views -> {
          if (views.remove(name) == null && found.group(1) == null) {
            throw invalid(
                "View '" + name + "' not found." + Spelling.suggestion(name, views.keySet()));
          }
        };
    return Plan.ofAction(sql, () -> session.changeViews(drop));
  }

  private Optional<MatchResult> match(Pattern pattern) {
    Matcher matcher = pattern.matcher(sql).region(start, sql.length());
    return matcher.lookingAt() ? Optional.of(matcher) : Optional.empty();
  }

  private static String unquote(String text, String quote) {
    return text.length() > 1 && text.startsWith(quote) && text.endsWith(quote)
        ? text.substring(1, text.length() - 1).replace(quote + quote, quote)
        : text;
  }

  private static HyperrectException invalid(String message) {
    return new HyperrectException(ErrorCode.INVALID_QUERY, message);
  }

  /** A pattern in any letter case, in which a space stands for any run of white space. */
  private static Pattern words(String pattern) {
    return Pattern.compile(pattern.replace(" ", "\\s+"), Pattern.CASE_INSENSITIVE | Pattern.DOTALL);
  }
}
