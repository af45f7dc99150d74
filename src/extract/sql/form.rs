//! Our own small form of a query: tables, columns, equalities and subqueries, and nothing else.

use super::name::Name;

#[derive(Debug, Default)]
pub(super) struct Query {
    pub ctes: Vec<Cte>,
    pub is_recursive: bool,
    /// Whether it is that of a CREATE RECURSIVE VIEW.
    pub names_itself: bool,
    /// More than one for a set operation.
    pub branches: Vec<Branch>,
    /// Subqueries that see no FROM clause, as in the LIMIT of a union or in VALUES.
    pub loose: Vec<Query>,
    /// In the outermost query only: the key of each column name in it.
    pub column_keys: Vec<u64>,
}

#[derive(Debug)]
pub(super) struct Cte {
    pub alias: Alias,
    pub query: Query,
}

#[derive(Debug)]
pub(super) enum Branch {
    Select(Box<Select>),
    Nested(Query),
    /// The names of its columns, where no alias gives others.
    Values(Vec<Name>),
}

#[derive(Debug, Default)]
pub(super) struct Select {
    pub from: Vec<Source>,
    pub outputs: Vec<Output>,
    pub filters: Vec<Formula>,
    /// GROUP BY, HAVING, ORDER BY and the like, which see the names of the outputs.
    pub later: Uses,
    /// Whether Oracle's `(+)` stands in its conditions.
    pub has_outer_join: bool,
}

#[derive(Debug)]
pub(super) enum Output {
    Term(Option<Name>, Term),
    /// `t.* EXCEPT (a) RENAME (b AS c)` has the qualifier `t` and the changes `[(a, None), (b, c)]`.
    Star {
        qualifier: Vec<Name>,
        changes: Vec<(Name, Option<Name>)>,
    },
}

/// `AS v(x, y)`
#[derive(Debug)]
pub(super) struct Alias {
    pub name: Name,
    pub columns: Vec<Name>,
}

#[derive(Debug)]
pub(super) struct Source {
    pub origin: Origin,
    pub alias: Option<Alias>,
}

#[derive(Debug)]
pub(super) enum Origin {
    Table(Vec<Name>),
    Derived {
        query: Query,
        is_lateral: bool,
    },
    /// `columns` is empty where they are not known.
    Function {
        name: Name,
        columns: Vec<Name>,
        arguments: Uses,
    },
    Joined(Box<Source>, Vec<Join>),
    /// PIVOT and its kin: the columns of a source, and computed ones of any name.
    Reshaped(Box<Source>),
}

#[derive(Debug)]
pub(super) struct Join {
    pub source: Source,
    pub link: Link,
    pub is_outer: bool,
}

#[derive(Debug)]
pub(super) enum Link {
    None,
    On(Formula),
    Using(Vec<Name>),
    Natural,
}

/// A condition with NOT pushed inward. `text` is filled only for `explain`.
#[derive(Debug)]
pub(super) struct Formula {
    pub shape: Shape,
    pub text: String,
}

#[derive(Debug)]
pub(super) enum Shape {
    All(Vec<Formula>),
    Any(Vec<Formula>),
    Equal(Term, Term),
    /// `a IS NULL AND b IS NULL` as a branch, which counts as `a = b` where another branch has that.
    BothNull(Term, Term),
    /// `EXISTS (query)`, or `(terms) IN (query)`.
    Member(Vec<Term>, Box<Query>),
    Other(Uses),
}

#[derive(Debug)]
pub(super) enum Term {
    Column(Column),
    /// An expression with no column and no subquery, as text.
    Constant(String),
    Computed(Uses),
}

/// `s.t.a` has three parts. So has `t.a.field`.
#[derive(Debug, Default)]
pub(super) struct Column {
    pub parts: Vec<Name>,
    /// `"x"` that is a string unless a column has that name.
    pub may_be_string: bool,
    /// Whether it stands under COLLATE or a cast to a text type.
    pub is_cast: bool,
}

/// What an expression refers to.
#[derive(Debug, Default)]
pub(super) struct Uses {
    pub columns: Vec<Column>,
    pub subqueries: Vec<Query>,
    /// Whether it holds a template's macro, which may name any column.
    pub has_macro: bool,
}

impl Term {
    pub fn columns(&self) -> &[Column] {
        match self {
            Self::Column(column) => std::slice::from_ref(column),
            Self::Computed(uses) => &uses.columns,
            Self::Constant(_) => &[],
        }
    }
}

impl Query {
    pub fn of(select: Select) -> Self {
        Self { branches: vec![Branch::Select(Box::new(select))], ..Self::default() }
    }
}
