package io.hyperrect.shell.sql;

import io.hyperrect.driver.internal.parser.SqlScript;
import java.util.List;
import org.jline.reader.CompletingParsedLine;
import org.jline.reader.EOFError;
import org.jline.reader.ParsedLine;
import org.jline.reader.Parser;
import org.jline.reader.impl.DefaultParser;

/**
 * Tells the line editor whether Enter ends the input, and which name Tab completes. sqlline's own
 * parser counts brackets, so one too few would keep a statement from ever reaching its error.
 */
final class StatementParser implements Parser {
  private final Parser commands = new DefaultParser().escapeChars(null);

  @Override
  public ParsedLine parse(String line, int cursor, ParseContext context) {
    if (ShellCommands.isCommand(line)) {
      return commands.parse(line, cursor, ParseContext.COMPLETE);
    }
    if (context == ParseContext.ACCEPT_LINE && !SqlScript.isComplete(line)) {
      throw new EOFError(-1, -1, "The statement has no semicolon yet");
    }
    String typed = line.substring(0, cursor);
    int start = cursor;
    if (typed.chars().filter(c -> c == '"').count() % 2 == 1) {
      start = typed.lastIndexOf('"');
    } else {
      while (start > 0 && Character.isJavaIdentifierPart(line.charAt(start - 1))) {
        start--;
      }
    }
    return new Name(line, cursor, typed.substring(start));
  }

  /** History keeps backslashes as they were typed. */
  @Override
  public boolean isEscapeChar(char character) {
    return false;
  }

  /** The part of a name that stands before the cursor. */
  private record Name(String line, int cursor, String word) implements CompletingParsedLine {
    @Override
    public CharSequence escape(CharSequence candidate, boolean complete) {
      return candidate;
    }

    @Override
    public int rawWordCursor() {
      return word.length();
    }

    @Override
    public int rawWordLength() {
      return word.length();
    }

    @Override
    public int wordCursor() {
      return word.length();
    }

    @Override
    public int wordIndex() {
      return 0;
    }

    @Override
    public List<String> words() {
      return List.of(word);
    }
  }
}
