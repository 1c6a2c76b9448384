<#-- The statements that are not queries. A query within one is kept as text, and parsed later. -->
<@add>
/** Reads a command, or gives null for any other statement. */
Command CommandOrNull(CommandText text) :
{
    Command command;
}
{
    (
        LOOKAHEAD(2) <EXPLAIN> <PLAN> { command = null; }
    |   command = ExplainCommand(text)
    |   command = DescribeCommand(text)
    |   command = SetCommand(text)
    |   command = CreateCommand(text)
    |   command = KillCommand() <EOF>
    |   ( command = ShowCommand() | command = DropCommand() | command = CopyCommand(text) ) <EOF>
    |   { command = null; }
    )
    { return command; }
}

Command ExplainCommand(CommandText text) :
{
    boolean analyze = false;
    boolean verbose = false;
}
{
    <EXPLAIN>
    [
        ( <ANALYZE> | <ANALYSE> ) { analyze = true; } [ <VERBOSE> { verbose = true; } ]
    |
        LOOKAHEAD(2)
        <LPAREN> ( <ANALYZE> | <ANALYSE> ) { analyze = true; }
        [ <COMMA> <VERBOSE> { verbose = true; } ] <RPAREN>
    ]
    { return new Command.Explain(text.after(token), analyze, verbose); }
}

Command DescribeCommand(CommandText text) :
{
    final Token before;
}
{
    ( <DESCRIBE> | <DESC> ) [ <TABLE> ] { before = token; }
    (
        CompoundTableIdentifier() <EOF> { return new Command.Describe(text.table(before), true); }
    |
        { return new Command.Describe(text.after(before), false); }
    )
}

Command ShowCommand() : {}
{
    <SHOW>
    (
        <TABLES> { return new Command.ShowTables(); }
    |   <SETTINGS> { return new Command.ShowSettings(); }
    |   <QUERIES> { return new Command.ShowQueries(); }
    )
}

Command KillCommand() :
{
    final int id;
}
{
    <KILL> id = UnsignedIntLiteral() { return new Command.Kill(id); }
}

/** A value need not be made of SQL's tokens, as in SET spill = /tmp. */
Command SetCommand(CommandText text) :
{
    String name;
}
{
    <SET> name = SettingName() ( <EQ> | <TO> )
    { return new Command.Assign(name, text.valueAfter(token)); }
|
    <RESET> name = SettingName() <EOF> { return new Command.Assign(name, null); }
}

String SettingName() :
{
    String name;
    String part;
}
{
    name = Identifier()
    ( <MINUS> part = Identifier() { name = name + "-" + part; } )*
    { return name; }
}

Command CreateCommand(CommandText text) :
{
    Command.IfExists existing = Command.IfExists.FAIL;
    final Command.Kind kind;
    final SqlIdentifier name;
    SqlNodeList columns = SqlNodeList.EMPTY;
}
{
    <CREATE> [ <OR> <REPLACE> { existing = Command.IfExists.REPLACE; } ] [ <TEMP> | <TEMPORARY> ]
    kind = RelationKind()
    [ LOOKAHEAD(2) <IF> <NOT> <EXISTS> { existing = Command.IfExists.KEEP; } ]
    name = CompoundTableIdentifier()
    [ columns = ParenthesizedSimpleIdentifierList() ]
    <AS>
    {
        return new Command.Create(
            kind, name, SqlIdentifier.simpleNames(columns), text.after(token), existing);
    }
}

Command DropCommand() :
{
    final Command.Kind kind;
    boolean ifExists = false;
    final List<SqlIdentifier> names = new ArrayList<SqlIdentifier>();
    SqlIdentifier name;
}
{
    <DROP> kind = RelationKind()
    [ LOOKAHEAD(2) <IF> <EXISTS> { ifExists = true; } ]
    name = CompoundTableIdentifier() { names.add(name); }
    ( <COMMA> name = CompoundTableIdentifier() { names.add(name); } )*
    { return new Command.Drop(kind, names, ifExists); }
}

Command.Kind RelationKind() : {}
{
    <TABLE> { return Command.Kind.TABLE; }
|   <VIEW> { return Command.Kind.VIEW; }
}

Command CopyCommand(CommandText text) :
{
    final Token before;
    final Token first;
    final String query;
    final String path;
    String columns = "*";
    final Map<String, String> options = new LinkedHashMap<String, String>();
}
{
    <COPY> { before = token; }
    (
        <LPAREN> { first = token; } SkipToClosingParenthesis()
        { query = text.between(first, token); } <RPAREN>
    |
        CompoundTableIdentifier() { first = token; }
        [ ParenthesizedSimpleIdentifierList() { columns = text.within(first.next, token); } ]
        { query = text.select(columns, before, first); }
    )
    <TO> path = SimpleStringLiteral()
    [ <WITH> ]
    (
        <LPAREN> AddCopyOption(options) ( <COMMA> AddCopyOption(options) )* <RPAREN>
    |
        ( AddBareCopyOption(options) )*
    )
    { return new Command.Copy(query, path, options); }
}

void AddCopyOption(Map<String, String> options) :
{
    final String name;
    String value = "true";
}
{
    name = Identifier()
    [
        value = Identifier()
    |   value = SimpleStringLiteral()
    |   ( <TRUE> | <FALSE> | <UNSIGNED_INTEGER_LITERAL> ) { value = token.image; }
    ]
    { options.put(name.toLowerCase(Locale.ROOT), value); }
}

/** PostgreSQL's older form, as in DELIMITER ';' CSV HEADER. */
void AddBareCopyOption(Map<String, String> options) :
{
    final String name;
    String value = "true";
}
{
    name = Identifier() [ [ <AS> ] value = SimpleStringLiteral() ]
    {
        boolean format = name.equalsIgnoreCase("csv");
        options.put(format ? "format" : name.toLowerCase(Locale.ROOT), format ? name : value);
    }
}

JAVACODE void SkipToClosingParenthesis() {
    int depth = 0;
    while (getToken(1).kind != EOF && (getToken(1).kind != RPAREN || depth > 0)) {
        int kind = getNextToken().kind;
        depth += kind == LPAREN ? 1 : kind == RPAREN ? -1 : 0;
    }
}
</@add>
