//! Tells from its tokens what a statement does. DDL is read here too, since its dialects differ
//! far more than sqlparser follows, and only its names matter.

use super::Dialect;
use super::name::Name;
use super::tokens::{Kind, Tokens};

/// First words of statements that hold no query, except in brackets.
const OTHER_VERBS: &str = "set show begin start commit rollback end abort savepoint release grant revoke deny vacuum analyze analyse \
    truncate lock unlock call do exec execute deallocate discard reset listen notify unlisten fetch move close open checkpoint cluster \
    reindex refresh comment load flush kill optimize repair check checksum help pragma attach detach print if else while return break \
    continue raiserror throw waitfor goto xa stop change purge install uninstall handler binlog security import export put get list \
    remove undrop reassign backup restore dbcc bulk enable disable cache uncache msck prompt spool whenever exit quit rem source connect \
    declare copy alter create drop rename prepare explain describe desc use insert replace unload define \
    assert raise elsif elseif when until let locking upsert perform \
    base_backup identify_system start_replication timeline_history create_replication_slot drop_replication_slot";
const CONSTRAINTS: [&str; 6] = ["constraint", "primary", "foreign", "unique", "check", "fulltext"];

pub(super) enum Action<'a> {
    /// Queries to extract; none for `COMMIT` or `INSERT ... VALUES`.
    Run(Vec<Tokens<'a>>),
    Create(Creation<'a>),
    Alter(Vec<Name>, Vec<Change>),
    Drop(Vec<Vec<Name>>),
    Use(String),
    Unknown,
}

#[derive(Default)]
pub(super) struct Creation<'a> {
    pub path: Vec<Name>,
    pub columns: Vec<Name>,
    /// Tables whose columns it takes: LIKE, INHERITS, PARTITION OF, CLONE.
    pub models: Vec<Vec<Name>>,
    pub query: Option<Tokens<'a>>,
    pub is_view: bool,
    pub if_absent: bool,
}

pub(super) enum Change {
    Add(Name),
    Drop(Name),
    Rename(Name, Name),
    RenameTable(Vec<Name>),
}

/// Whether a statement starts as SQL does.
pub(super) fn has_verb(tokens: Tokens<'_>) -> bool {
    let word = tokens.word(0);
    starts_query(tokens.from(parameter_list(tokens)), 0)
        || tokens.is(parameter_list(tokens), "insert")
        || OTHER_VERBS.split_whitespace().any(|verb| verb == &*word)
}

/// The length of the `(@p int)` that SQL Server puts before a query.
pub(super) fn parameter_list(tokens: Tokens<'_>) -> usize {
    if tokens.is(0, "(") && tokens.text(1).starts_with('@') { tokens.after(0) } else { 0 }
}

/// Whether a query stands somewhere in a statement.
pub(super) fn holds_query(tokens: Tokens<'_>) -> bool {
    let select = (0..tokens.len()).find(|&at| tokens.is(at, "select"));
    !tokens.is_any(0, &["grant", "revoke", "deny", "audit", "noaudit", "alter"])
        && select.is_some_and(|select| (select..tokens.len()).any(|at| tokens.is(at, "from")))
}

/// The queries of any other statement: the one that it ends with after AS or FOR, or else those in brackets.
fn other(tokens: Tokens<'_>) -> Action<'_> {
    let leads = |at: &usize| {
        tokens.is_any(*at, &["as", "for", "access"])
            && (starts_query(tokens, at + 1) || tokens.is(at + 1, "insert"))
            && !tokens.is_any(at + 2, &["to", "using", "with", "on"])
            && at + 2 < tokens.len()
    };
    match tokens
        .outermost(1)
        .find(leads)
        .filter(|_| !tokens.is_any(0, &["grant", "revoke", "deny"]))
    {
        Some(link) => nested(tokens, link + 1),
        None => Action::Run(bracketed_queries(tokens)),
    }
}

fn starts_query(tokens: Tokens<'_>, at: usize) -> bool {
    let first = (at..).find(|&at| !tokens.is(at, "(")).unwrap_or(at);
    tokens.is_any(first, &["select", "with"])
        || (first == at && tokens.is_any(at, &["update", "delete", "merge", "values"]))
}

/// The query that runs from the first place at or after `from` where one starts.
fn trailing_query(tokens: Tokens<'_>, from: usize) -> Option<Tokens<'_>> {
    let is_option = |at: usize| {
        tokens.is(at, "with")
            && (tokens.kind(at + 1) == Kind::Open
                || tokens.is_any(at + 1, &["hold", "schemabinding", "no", "encryption"]))
    };
    let start = tokens
        .outermost(from)
        .find(|&at| (starts_query(tokens, at) || tokens.is(at, "insert")) && !is_option(at))?;
    let is_suffix = |at: usize| {
        tokens.is(at, "with")
            && tokens.is_any(at + 1, &["data", "no", "check", "local", "cascaded", "read"])
            && at + 5 >= tokens.len()
    };
    Some(
        tokens.slice(
            start
                ..tokens
                    .outermost(start + 1)
                    .find(|&at| is_suffix(at) && at > start)
                    .unwrap_or(tokens.len()),
        ),
    )
}

/// The outermost bracketed queries, as in `SET @n = (SELECT ...)` or `COPY (SELECT ...) TO`.
fn bracketed_queries(tokens: Tokens<'_>) -> Vec<Tokens<'_>> {
    let (mut found, mut at) = (Vec::new(), 0);
    while at < tokens.len() {
        let opens = tokens.kind(at) == Kind::Open && tokens.is_any(at + 1, &["select", "with"]);
        found.extend(opens.then(|| tokens.inside(at)));
        at = if opens { tokens.after(at) } else { at + 1 };
    }
    found
}

pub(super) fn classify(tokens: Tokens<'_>, dialect: Dialect) -> Action<'_> {
    let tokens = tokens.from(parameter_list(tokens));
    let word = tokens.word(0);
    match &*word {
        "perform" | "sel" if tokens.len() > 1 => Action::Run(vec![tokens]),
        "select" | "with" => {
            select_into(tokens, dialect).map_or_else(|| Action::Run(vec![tokens]), Action::Create)
        }
        "insert" | "replace" | "upsert" => Action::Run(insert(tokens)),
        "explain" | "describe" | "desc" | "prepare" | "profile" => nested(tokens, 1),
        "analyze" if starts_query(tokens, 1) => nested(tokens, 1),
        "declare" if let Some(cursor) = tokens.outermost(0).find(|&at| tokens.is(at, "cursor")) => {
            nested(tokens, cursor)
        }
        "declare" if tokens.is(2, "table") || tokens.are(2, &["as", "table"]) => {
            let columns =
                columns(tokens.inside(if tokens.is(2, "as") { 4 } else { 3 }), &mut Vec::new());
            Action::Create(Creation {
                path: vec![Name::new(tokens.text(1), false)],
                columns,
                ..Creation::default()
            })
        }
        "create" => create(tokens, dialect),
        "alter"
            if tokens.is(1, "view") && tokens.outermost(0).any(|at| tokens.is(at, "select")) =>
        {
            create(tokens, dialect)
        }
        "alter" if tokens.is_any(1, &["table", "view"]) => {
            let start = skip(tokens, 2, &["if", "exists", "only"]);
            let (path, end) = path(tokens, start, dialect);
            let mut adding = false;
            Action::Alter(
                path,
                tokens
                    .slice(end..tokens.len())
                    .items()
                    .into_iter()
                    .flat_map(|item| changes(item, dialect, &mut adding))
                    .collect(),
            )
        }
        "rename" if tokens.is(1, "table") => {
            let (from, end) = path(tokens, 2, dialect);
            Action::Alter(from, vec![Change::RenameTable(path(tokens, end + 1, dialect).0)])
        }
        "drop"
            if let Some(kind) =
                (1..3).find(|&at| tokens.is_any(at, &["table", "view", "tables"])) =>
        {
            let list = tokens.slice(skip(tokens, kind + 1, &["if", "exists"])..tokens.len());
            Action::Drop(list.items().into_iter().map(|item| path(item, 0, dialect).0).collect())
        }
        "use" if tokens.len() == 2 || (tokens.len() == 3 && tokens.is(1, "database")) => {
            Action::Use(tokens.unquoted(tokens.len() - 1).to_lowercase())
        }
        "table" | "from" if tokens.is_name(1) => Action::Run(vec![tokens]),
        _ if starts_query(tokens, 0) => Action::Run(vec![tokens]),
        _ if has_verb(tokens) => other(tokens),
        // An assignment to a routine's variable.
        _ if tokens.is(1, ":=") => Action::Run(bracketed_queries(tokens)),
        _ => Action::Unknown,
    }
}

fn nested(tokens: Tokens<'_>, from: usize) -> Action<'_> {
    Action::Run(trailing_query(tokens, from).map_or_else(Vec::new, |query| {
        if query.is(0, "insert") { insert(query) } else { vec![query] }
    }))
}

/// The query that an INSERT reads from, without the clauses around it; or else its subqueries.
fn insert(tokens: Tokens<'_>) -> Vec<Tokens<'_>> {
    // Oracle's INSERT ALL has its VALUES before its query.
    let gives_values = |at: usize| {
        tokens.is_any(at, &["values", "value", "set"])
            && !tokens.is_any(at - 1, &["system", "user"])
    };
    let is_multiple = (1..3).any(|at| tokens.is_any(at, &["all", "first", "when"]));
    let is_start = |&at: &usize| {
        if is_multiple {
            tokens.is_any(at, &["select", "with"])
        } else {
            gives_values(at) || (starts_query(tokens, at) && !tokens.are(at, &["with", "("]))
        }
    };
    let Some(start) = tokens.outermost(1).find(is_start).filter(|&at| !gives_values(at)) else {
        return bracketed_queries(tokens);
    };
    let is_suffix = |at: usize| {
        tokens.is(at, "returning")
            || (tokens.is(at, "on") && tokens.is_any(at + 1, &["conflict", "duplicate"]))
    };
    vec![
        tokens.slice(
            start..tokens.outermost(start).find(|&at| is_suffix(at)).unwrap_or(tokens.len()),
        ),
    ]
}

fn select_into(tokens: Tokens<'_>, dialect: Dialect) -> Option<Creation<'_>> {
    if dialect == Dialect::Mysql || !(0..tokens.len()).any(|at| tokens.is(at, "into")) {
        return None;
    }
    let into = tokens
        .outermost(0)
        .find(|&at| tokens.is_any(at, &["into", "insert", "merge"]))
        .filter(|&at| tokens.is(at, "into"))?;
    let start = skip(tokens, into + 1, &["temp", "temporary", "unlogged", "table"]);
    let (path, end) = path(tokens, start, dialect);
    (tokens.is_name(start) && tokens.is(end, "from")).then(|| Creation {
        path,
        query: Some(tokens),
        ..Creation::default()
    })
}

fn skip(tokens: Tokens<'_>, from: usize, words: &[&str]) -> usize {
    (from..).find(|&at| !tokens.is_any(at, words)).unwrap_or(from)
}

/// A dotted name, and the position after it.
fn path(tokens: Tokens<'_>, mut at: usize, dialect: Dialect) -> (Vec<Name>, usize) {
    let mut parts = Vec::new();
    loop {
        if dialect == Dialect::Bigquery {
            parts.extend(tokens.unquoted(at).split('.').map(|part| Name::new(part, false)));
        } else {
            parts.push(Name::at(tokens, at));
        }
        if tokens.kind(at + 1) != Kind::Dot {
            return (parts, at + 1);
        }
        at = skip(tokens, at + 1, &["."]);
    }
}

fn create(tokens: Tokens<'_>, dialect: Dialect) -> Action<'_> {
    let is_object = |at: &usize| {
        tokens.is_any(
            *at,
            &[
                "table",
                "view",
                "index",
                "type",
                "schema",
                "database",
                "publication",
                "policy",
                "task",
                "as",
            ],
        )
    };
    let object = tokens.outermost(1).take(24).find(is_object);
    let Some(object) = object.filter(|&at| tokens.is_any(at, &["table", "view"])) else {
        return other(tokens);
    };
    let if_absent = tokens.are(object + 1, &["if", "not", "exists"]);
    let (name, mut at) = path(tokens, object + if if_absent { 4 } else { 1 }, dialect);
    let mut creation = Creation {
        path: name,
        is_view: tokens.is(object, "view"),
        if_absent,
        ..Creation::default()
    };
    if tokens.kind(at) == Kind::Open && !starts_query(tokens, at) {
        creation.columns = columns(tokens.inside(at), &mut creation.models);
        at = tokens.after(at);
    }
    let is_own = |at: usize| {
        starts_query(tokens, at)
            && (tokens.is(at - 1, "as")
                || tokens.is(at, "select")
                || tokens.are(at, &["(", "select"]))
    };
    let query =
        tokens.outermost(at).find(|&at| is_own(at) && !tokens.is_any(at, &["update", "delete"]));
    creation.query = query.and_then(|start| trailing_query(tokens, start));
    for at in tokens.outermost(at).take_while(|&at| query.is_none_or(|start| at < start)) {
        if tokens.is(at, "inherits") {
            creation.models.extend(
                tokens.inside(at + 1).items().into_iter().map(|item| path(item, 0, dialect).0),
            );
        } else if tokens.is_any(at, &["like", "clone"])
            || tokens.are(at - 1, &["partition", "of"])
            || tokens.are(at - 1, &["as", "table"])
        {
            creation.models.push(path(tokens, at + 1, dialect).0);
        } else if tokens.are(at, &["partitioned", "by"]) {
            let typed =
                tokens.inside(at + 2).items().into_iter().filter(|item| item.kind(1) == Kind::Word);
            creation.columns.extend(typed.map(|item| Name::at(item, 0)));
        }
    }
    Action::Create(creation)
}

fn columns(list: Tokens<'_>, models: &mut Vec<Vec<Name>>) -> Vec<Name> {
    let (mut columns, mut angles) = (Vec::new(), 0);
    for item in list.items() {
        // The commas of `STRUCT<a INT, b INT>` part no columns.
        let is_field = angles > 0;
        let step = |at: usize| match item.text(at) {
            "<" if item.is_any(at.wrapping_sub(1), &["struct", "array", "map", "range"]) => 1,
            ">" => -1,
            ">>" => -2,
            _ => 0,
        };
        angles = (angles + item.outermost(0).map(step).sum::<i64>()).max(0);
        if item.is(0, "like") {
            models.push(path(item, 1, Dialect::Generic).0);
        } else if !is_field && defines_column(item) {
            columns.push(Name::at(item, 0));
        }
    }
    columns
}

/// `key varchar(10)` is a column, and `KEY k (a)` is not.
fn defines_column(item: Tokens<'_>) -> bool {
    let lists_columns = |at: usize| {
        item.kind(at) == Kind::Open
            && (item.is_name(at + 1) && !item.is(at + 1, "max") || item.kind(at + 1) == Kind::Open)
    };
    let is_index = item.is_any(0, &["key", "index", "spatial", "exclude"])
        && (lists_columns(1)
            || lists_columns(2)
            || lists_columns(3)
            || item.is(2, "using")
            || item.is(1, "using"));
    (item.is_name(0) || item.kind(0) == Kind::String)
        && !item.is_any(0, &CONSTRAINTS)
        && !is_index
        && !item.are(0, &["period", "for"])
}

/// `adding` says whether an item with no verb goes on from an ADD, as in `ADD a int, b int`.
fn changes(item: Tokens<'_>, dialect: Dialect, adding: &mut bool) -> Vec<Change> {
    let at = skip(item, 1, &["column", "columns", "if", "not", "exists"]);
    let (rest, was_adding) =
        (item.slice(at..item.len()), std::mem::replace(adding, item.is(0, "add")));
    let is_column = item.is(1, "column")
        || !(rest.is_any(0, &CONSTRAINTS) || rest.is_any(0, &["key", "index", "partition"]));
    match &*item.word(0) {
        "add" if rest.kind(0) == Kind::Open => {
            columns(rest.inside(0), &mut Vec::new()).into_iter().map(Change::Add).collect()
        }
        "add" if defines_column(rest) && !item.is(1, "partition") && !item.is(1, "default") => {
            vec![Change::Add(Name::at(rest, 0))]
        }
        "drop" if is_column => vec![Change::Drop(Name::at(rest, 0))],
        "change" => vec![Change::Rename(Name::at(rest, 0), Name::at(rest, 1))],
        "rename" if is_column && rest.is(1, "to") => {
            vec![Change::Rename(Name::at(rest, 0), Name::at(rest, 2))]
        }
        "rename" if is_column => {
            vec![Change::RenameTable(path(item, skip(item, 1, &["to", "as"]), dialect).0)]
        }
        _ if was_adding && dialect == Dialect::Mssql && defines_column(item) => {
            *adding = true;
            vec![Change::Add(Name::at(item, 0))]
        }
        _ => Vec::new(),
    }
}
