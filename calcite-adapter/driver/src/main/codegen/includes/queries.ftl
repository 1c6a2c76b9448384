<#-- The clauses of a query. -->

<#-- DISTINCT ON -->
<@amend "final SqlNodeList by;"; passage>${passage} SqlNodeList distinctKeys = null;</@amend>
<@amend "keyword = AllOrDistinct() { keywords.add(keyword); }"; passage>
    LOOKAHEAD(2) <DISTINCT> <ON> <LPAREN>
    distinctKeys = ExpressionCommaList(span(), ExprContext.ACCEPT_SUB_QUERY) <RPAREN>
|   ${passage}
</@amend>
<@amend "SqlByRewriter.rewrite(select, by);">Clauses.complete(select, distinctKeys);</@amend>

<#-- WHERE and the later clauses need no FROM. -->
<@amend "<FROM> fromClause = FromClause()"; passage>( ${passage} | { fromClause = null; } )</@amend>
<@amend "| E() { fromClause = null; where = null; groupBy = null; having = null; windowDecls = null;
    qualify = null; }"></@amend>

<@override "SelectExpression">
SqlNode SelectExpression() :
{
    SqlNode e;
    final List<SqlNode> list = new ArrayList<SqlNode>();
}
{
    e = StockSelectExpression()
    [
        LOOKAHEAD({ Lexer.startsExclusion(getToken(0), getToken(1), getToken(2), getToken(3)) })
        ( <EXCLUDE> | <EXCEPT> )
        (
            <LPAREN> AddColumnName(list) ( <COMMA> AddColumnName(list) )* <RPAREN>
        |   AddColumnName(list)
        )
        {
            e = Clauses.EXCLUDE.createCall(span().end(e), e, new SqlNodeList(list, getPos()));
            list.clear();
        }
    ]
    [
        LOOKAHEAD({ getToken(1).kind == REPLACE && getToken(2).kind == LPAREN && Clauses.isStar(e) })
        <REPLACE> <LPAREN> AddReplacement(list) ( <COMMA> AddReplacement(list) )* <RPAREN>
        { e = Clauses.REPLACE.createCall(span().end(e), e, new SqlNodeList(list, getPos())); }
    ]
    { return e; }
}

void AddColumnName(List<SqlNode> list) :
{
    final SqlIdentifier name;
}
{
    name = CompoundIdentifier() { list.add(name); }
}

void AddReplacement(List<SqlNode> list) :
{
    final SqlNode e;
    final SqlIdentifier name;
}
{
    e = Expression(ExprContext.ACCEPT_SUB_QUERY) <AS> name = SimpleIdentifier()
    { list.add(SqlStdOperatorTable.AS.createCall(span().end(e), e, name)); }
}
</@override>

<@amend "definition = ParenthesizedExpression(ExprContext.ACCEPT_QUERY)"; passage>
    [ [ <NOT> ] <MATERIALIZED> ] ${passage}
</@amend>

<#-- Joins -->
<@add>
JoinType FurtherJoinType() : {}
{
    <ASOF> <LEFT> [ <OUTER> ] <JOIN> { return JoinType.LEFT_ASOF; }
|
    [ <LEFT> ]
    (
        <SEMI> <JOIN> { return JoinType.LEFT_SEMI_JOIN; }
    |   <ANTI> <JOIN> { return JoinType.LEFT_ANTI_JOIN; }
    )
}
</@add>

<#-- In "a JOIN b JOIN c ON x ON y", the second join is the right side of the first. -->
<@amend "joinType = JoinType() e2 = TableRef1(ExprContext.ACCEPT_QUERY_OR_JOIN)"; passage>
    ${passage}
    (
        LOOKAHEAD({ Clauses.awaitsCondition(natural, joinType, getToken(1)) })
        e2 = JoinTable(e2)
    )*
</@amend>

<@amend "throw SqlUtil.newContextException(getPos(), RESOURCE.asofRequiresMatchCondition());">
    return Clauses.asofJoin(e, natural, joinType, e2, on, condition);
</@amend>

<@amend "( columnAliasList = ParenthesizedSimpleIdentifierList() | { columnAliasList = null; } )";
    passage>
    ${passage} { tableRef = Clauses.asTable(tableRef); }
</@amend>

<#-- Functions in FROM -->
<@amend "LOOKAHEAD(2) tableName = CompoundTableIdentifier() { s = span(); }"; passage>
    LOOKAHEAD(2) <LATERAL> tableName = SimpleIdentifier()
    tableRef = ImplicitTableFunctionCallArgs(tableName)
    { tableRef = tableRef.getKind() == SqlKind.UNNEST ? tableRef : addLateral(tableRef, true); }
|   ${passage}
</@amend>

<@override "ImplicitTableFunctionCallArgs">
SqlNode ImplicitTableFunctionCallArgs(SqlIdentifier name) :
{
    SqlNode table;
}
{
    table = StockImplicitTableFunctionCallArgs(name)
    [ LOOKAHEAD(2) <WITH> <ORDINALITY> { table = Clauses.withOrdinality((SqlCall) table); } ]
    { return table; }
}
</@override>

<#-- GROUP BY ALL and ORDER BY ALL -->
<@override "GroupBy">
SqlNodeList GroupBy() :
{
    final SqlNodeList keys;
}
{
    LOOKAHEAD(<GROUP> <BY> <ALL>, { Lexer.endsItem(getToken(4).kind) })
    <GROUP> <BY> <ALL> { return SqlNodeList.of(getPos(), startList(Clauses.all(getPos()))); }
|
    keys = StockGroupBy() { return keys; }
}
</@override>

<@amend "orderBy = OrderBy(e.isA(SqlKind.QUERY))"; passage>
    LOOKAHEAD(<ORDER> <BY> <ALL>, { Lexer.endsItem(getToken(4).kind) }) orderBy = OrderByAll()
|   ${passage}
</@amend>

<@add>
SqlNodeList OrderByAll() :
{
    SqlNode key;
}
{
    <ORDER> <BY> <ALL> { key = Clauses.all(getPos()); }
    [ <ASC> | <DESC> { key = SqlStdOperatorTable.DESC.createCall(getPos(), key); } ]
    [
        <NULLS>
        (
            <FIRST> { key = SqlStdOperatorTable.NULLS_FIRST.createCall(getPos(), key); }
        |   <LAST> { key = SqlStdOperatorTable.NULLS_LAST.createCall(getPos(), key); }
        )
    ]
    { return SqlNodeList.of(getPos(), startList(key)); }
}
</@add>

<#-- A count of rows may be any expression. -->
<@override "LimitClause">
void LimitClause(Span s, SqlNode[] offsetFetch) : {}
{
    LOOKAHEAD(<LIMIT> ( <ALL> | UnsignedNumericLiteralOrParam() <COMMA> ))
    StockLimitClause(s, offsetFetch)
|
    <LIMIT> { s.add(this); } offsetFetch[1] = RowCount()
}

SqlNode RowCount() :
{
    final SqlNode count;
}
{
    count = Expression(ExprContext.ACCEPT_SUB_QUERY) { return Clauses.rowCount(count); }
}
</@override>

<@amend "offsetFetch[0] = UnsignedNumericLiteralOrParam() [ <ROW> | <ROWS> ]">
    offsetFetch[0] = RowCount() [ <ROW> | <ROWS> ]
</@amend>
<@amend "offsetFetch[1] = UnsignedNumericLiteralOrParam() ( <ROW> | <ROWS> ) <ONLY>">
    ( LOOKAHEAD(<ROWS> | <ROW> ( <ONLY> | <WITH> )) ( <ROW> | <ROWS> ) { offsetFetch[1] = LITERAL_ONE; }
    | offsetFetch[1] = RowCount() ( <ROW> | <ROWS> ) )
    ( <ONLY> | <WITH> <TIES> { offsetFetch[1] = ComputedLimits.withTies(offsetFetch[1], getPos()); } )
</@amend>

<@amend "return new SqlOrderBy(getPos(), e, Util.first(orderBy, SqlNodeList.EMPTY), offsetFetch[0],
    offsetFetch[1]);">
    return ComputedLimits.sorted(getPos(), e, Util.first(orderBy, SqlNodeList.EMPTY),
        offsetFetch[0], offsetFetch[1]);
</@amend>

<#-- Windows -->
<@amend "<RANGE> { isRows = SqlLiteral.createBoolean(false, getPos()); }"; passage>
    ${passage} | <GROUPS> { isRows = new GroupsUnit(getPos()); }
</@amend>
<@amend "partitionList = ExpressionCommaList(s1, ExprContext.ACCEPT_NON_QUERY)">
    partitionList = ExpressionCommaList(s1, ExprContext.ACCEPT_SUB_QUERY)
</@amend>
