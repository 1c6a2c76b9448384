<#-- Operators, literals, types and calls. -->

<@override "BinaryRowOperator">
SqlBinaryOperator BinaryRowOperator() :
{
    final SqlBinaryOperator op;
}
{
    (
        <TEXT_ARROW> | <JSON_ARROW> | <LAMBDA> | <TILDE> | <REGEX_SIGN> | <LIKE_SIGN> | <LIST_SIGN>
    |   <VERTICAL_BAR> | <DOUBLE_EQ> | <DOUBLE_STAR>
    )
    { return Shorthands.infix(token.image); }
|
    LOOKAHEAD(2) <GT> <GT> { return Shorthands.infix(">>"); }
|
    <AT> <TIME> <ZONE> { return Shorthands.infix("AT TIME ZONE"); }
|
    op = StockBinaryRowOperator() { return op; }
}
</@override>

<@override "PrefixRowOperator">
SqlPrefixOperator PrefixRowOperator() :
{
    final SqlPrefixOperator op;
}
{
    <TILDE> { return Shorthands.COMPLEMENT; }
|
    op = StockPrefixRowOperator() { return op; }
}
</@override>

<@add>
void AddCast(List<Object> list, ExprContext exprContext, Span s) :
{
    final SqlNode type;
}
{
    <DOUBLE_COLON> { checkNonQueryExpression(exprContext); }
    ( <INTERVAL> type = IntervalQualifier() | type = DataType() )
    { Shorthands.cast(list, type); }
}

/** Text has one order, which is that of these collations. */
void AddCollate(List<Object> list, ExprContext exprContext, Span s) :
{
    final SqlIdentifier name;
}
{
    <COLLATE> name = CompoundIdentifier() { Shorthands.checkCollation(name); }
}

void AddSlice(List<Object> list, ExprContext exprContext, Span s) :
{
    SqlNode first = null;
    SqlNode last = null;
}
{
    <SLICE_BRACKET> { checkNonQueryExpression(exprContext); }
    [ first = Expression(ExprContext.ACCEPT_SUB_QUERY) ]
    <COLON>
    [ last = Expression(ExprContext.ACCEPT_SUB_QUERY) ]
    <RBRACKET> { Shorthands.slice(list, first, last, getPos()); }
}

/** A type's name before a text, as in INTERVAL '1 day 2 hours'. */
SqlNode TypedLiteral() :
{
    final Span s;
    final String type;
    String text;
}
{
    <TYPE_PREFIX> { s = span(); type = token.image; }
    [ <WITHOUT> <TIME> <ZONE> | <PRECISION> ]
    (
        text = SimpleStringLiteral()
    |   ( <UNSIGNED_INTEGER_LITERAL> | <DECIMAL_NUMERIC_LITERAL> ) { text = token.image; }
    )
    [ <FINE_UNIT> { text = text + " " + token.image; } ]
    { return TypeNames.literal(type, text, s.end(this)); }
}
</@add>

<@override "TypeName">
SqlTypeNameSpec TypeName() :
{
    SqlTypeNameSpec type;
    final int precision;
}
{
    type = StockTypeName() precision = PrecisionOpt() { type = TypeNames.resolve(type, precision); }
    (
        LOOKAHEAD(2) <LBRACKET> <RBRACKET>
        { type = new SqlCollectionTypeNameSpec(type, SqlTypeName.ARRAY, getPos()); }
    )*
    { return type; }
}
</@override>

<@override "AtomicRowExpression">
SqlNode AtomicRowExpression() :
{
    final Span s;
    final List<SqlNode> items = new ArrayList<SqlNode>();
    final SqlNode e;
}
{
    <LBRACKET> { s = span(); } [ AddExpressions(items, ExprContext.ACCEPT_SUB_QUERY) ] <RBRACKET>
    { return SqlStdOperatorTable.ARRAY_VALUE_CONSTRUCTOR.createCall(s.end(this), items); }
|
    e = StockAtomicRowExpression() { return e; }
}
</@override>

<#-- ORDER BY after an argument belongs to the call, unless that is a query without brackets. -->
<@override "PartitionedQueryOrQueryOrExpr">
SqlNode PartitionedQueryOrQueryOrExpr(ExprContext exprContext) :
{
    final boolean opened = getToken(1).kind == LPAREN;
    final SqlNode e;
}
{
    e = QueryOrExpr(exprContext)
    {
        boolean ended = opened && token.kind == RPAREN && getToken(1).kind == ORDER;
        return e.isA(SqlKind.QUERY) && !ended ? PartitionedByAndOrderBy(OrderByLimitOpt(e)) : e;
    }
}
</@override>

<@override "NamedCall">
SqlCall NamedCall() :
{
    SqlFunctionCategory category = SqlFunctionCategory.USER_DEFINED_FUNCTION;
    final SqlIdentifier name;
    final Span s;
    final List<SqlNode> args = new ArrayList<SqlNode>();
    SqlLiteral quantifier = null;
    SqlNodeList order = null;
    Pair<SqlParserPos, SqlOperator> nulls = null;
    SqlCall call;
}
{
    [ <SPECIFIC> { category = SqlFunctionCategory.USER_DEFINED_SPECIFIC_FUNCTION; } ]
    name = FunctionName() { s = span(); }
    <LPAREN>
    (
        <RPAREN>
    |
        <STAR> { args.add(SqlIdentifier.star(getPos())); } <RPAREN>
    |
        [ quantifier = AllOrDistinct() ]
        AddArg0(args, ExprContext.ACCEPT_SUB_QUERY)
        ( <COMMA> AddArg(args, ExprContext.ACCEPT_SUB_QUERY) )*
        [ nulls = NullTreatment() ]
        [ order = OrderBy(true) [ nulls = NullTreatment() ] ]
        <RPAREN>
    )
    {
        call = createCall(name, s.end(this), category, quantifier, args);
        if (nulls != null) {
            call = nulls.right.createCall(nulls.left, call);
        }
        return order == null
            ? call
            : SqlStdOperatorTable.WITHIN_GROUP.createCall(s.end(this), call, order);
    }
}
</@override>

<#-- PostgreSQL's forms of the functions that have a syntax of their own. -->
<@override "BuiltinFunctionCall">
SqlNode BuiltinFunctionCall() :
{
    final Span s;
    final List<SqlNode> args = new ArrayList<SqlNode>();
    final SqlNode e;
}
{
    <UNNEST> { s = span(); } <LPAREN> AddExpression(args, ExprContext.ACCEPT_SUB_QUERY) <RPAREN>
    { return Shorthands.call("UNNEST", s.end(this), args); }
|
    LOOKAHEAD(3)
    <EXTRACT> { s = span(); } <LPAREN> e = StringLiteral() { args.add(e); }
    <FROM> AddExpression(args, ExprContext.ACCEPT_SUB_QUERY) <RPAREN>
    { return Shorthands.call("DATE_PART", s.end(this), args); }
|
    e = StockBuiltinFunctionCall() { return e; }
}
</@override>

<@amend "e = AtomicRowExpression() { args.add(e); } <IN>">
    AddExpression(args, ExprContext.ACCEPT_SUB_QUERY) <POSITION_IN>
</@amend>

<@amend "( <FROM> | <COMMA>) AddExpression(args, ExprContext.ACCEPT_SUB_QUERY)"; passage>
    ( ${passage} | LOOKAHEAD({ getToken(1).kind == FOR }) { args.add(LITERAL_ONE); } )
</@amend>

<@amend "[ <FROM> { trimChars = e; fromPos = getPos(); } e = Expression(ExprContext.ACCEPT_SUB_QUERY) ]";
    passage>
    ( <COMMA> trimChars = Expression(ExprContext.ACCEPT_SUB_QUERY) | ${passage} )
</@amend>

<#-- Types' names are no longer reserved, and CONVERT(type, value) must not take one for a column. -->
<@amend "LOOKAHEAD(2) AddExpression(args, ExprContext.ACCEPT_SUB_QUERY) ( <USING>">
    LOOKAHEAD(2, { !TypeNames.isKeyword(getToken(1).kind) })
    AddExpression(args, ExprContext.ACCEPT_SUB_QUERY) ( <USING>
</@amend>

<@amend "list = Expression2(exprContext) { return SqlParserUtil.toTree(list); }">
list = Expression2(exprContext) { return Connectives.toTree(list); }
</@amend>
