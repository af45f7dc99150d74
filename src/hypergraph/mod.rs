//! The immutable hypergraph type, its ids, and bit sets over them.

pub(crate) mod bits;
mod builder;
mod ids;
mod merger;

pub(crate) use builder::{Builder, make_distinct};
pub use ids::{EdgeId, VertexId};
pub(crate) use merger::Merger;

/// A set of non-empty, named edges over named vertices.
///
/// No two edges hold the same vertices, every vertex lies in an edge, and names are distinct among
/// the edges and among the vertices.
///
/// ```
/// let triangle = hyperbench::Hypergraph::from_edges([
///     ("r", ["a", "b"]),
///     ("s", ["b", "c"]),
///     ("t", ["c", "a"]),
///     ("again", ["b", "a"]),
/// ]);
/// assert_eq!((triangle.vertex_count(), triangle.edge_count()), (3, 3));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Hypergraph {
    vertex_names: Vec<Box<str>>,
    edge_names: Vec<Box<str>>,
    members: Rows<VertexId>,
    incidence: Rows<EdgeId>,
    /// For `r(a,b), s(b,a)` this is `[("s", Some(r))]`; an empty edge has `None`.
    dropped: Vec<(Box<str>, Option<EdgeId>)>,
    numbering: Option<(usize, usize)>,
    /// Where they were recorded, the tables of the edges, and then those of the dropped ones.
    tables: Vec<Option<Box<str>>>,
}

impl Hypergraph {
    /// Builds a hypergraph from edge names and vertex names.
    ///
    /// Empty and repeated edges go. An edge whose name is taken gets a suffix: `r`, `r_2`, `r_3`.
    pub fn from_edges<N, E>(edges: impl IntoIterator<Item = (N, E)>) -> Self
    where
        N: AsRef<str>,
        E: IntoIterator<Item: AsRef<str>>,
    {
        let mut builder = Builder::default();
        for (name, vertices) in edges {
            let vertices: Vec<VertexId> =
                vertices.into_iter().map(|v| builder.vertex(v.as_ref())).collect();
            builder.edge(name.as_ref(), vertices);
        }
        builder.build()
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.vertex_names.len()
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.edge_names.len()
    }

    /// All vertices, in order.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = VertexId> + Clone + use<> {
        (0..self.vertex_count()).map(VertexId::new)
    }

    /// All edges, in order.
    pub fn edges(&self) -> impl ExactSizeIterator<Item = EdgeId> + Clone + use<> {
        (0..self.edge_count()).map(EdgeId::new)
    }

    /// The vertices of an edge, ascending.
    pub fn vertices_of(&self, edge: EdgeId) -> &[VertexId] {
        self.members.row(edge.index())
    }

    /// The edges that hold a vertex, ascending.
    pub fn edges_of(&self, vertex: VertexId) -> &[EdgeId] {
        self.incidence.row(vertex.index())
    }

    /// A vertex's name.
    pub fn vertex_name(&self, vertex: VertexId) -> &str {
        &self.vertex_names[vertex.index()]
    }

    /// An edge's name.
    pub fn edge_name(&self, edge: EdgeId) -> &str {
        &self.edge_names[edge.index()]
    }

    /// Records that the names are a file's numbers, out of so many vertices and edges.
    pub(crate) fn numbered(self, vertices: usize, edges: usize) -> Self {
        Self { numbering: Some((vertices, edges)), ..self }
    }

    pub(crate) fn numbering(&self) -> Option<(usize, usize)> {
        self.numbering
    }

    /// The same hypergraph with its vertices in the order of their first use, as reading it from a
    /// file would number them.
    pub(crate) fn in_reading_order(&self) -> Self {
        Self::from_edges(self.edges().map(|edge| {
            (
                self.edge_name(edge),
                self.vertices_of(edge).iter().map(|&vertex| self.vertex_name(vertex)),
            )
        }))
    }

    /// The sum of the sizes of the edges.
    pub(crate) fn incidences(&self) -> usize {
        self.members.items.len()
    }

    /// The source's empty and repeated edges, each with the kept edge that equals it.
    /// Decompositions from other tools may name them.
    pub(crate) fn dropped_edges(&self) -> impl Iterator<Item = (&str, Option<EdgeId>)> {
        self.dropped.iter().map(|(name, kept)| (&**name, *kept))
    }

    /// The names of the edges, and then those of the dropped ones.
    pub(crate) fn source_names(&self) -> impl Iterator<Item = &str> {
        self.edge_names.iter().chain(self.dropped.iter().map(|(name, _)| name)).map(|name| &**name)
    }

    /// In the order of [`Self::source_names`].
    pub(crate) fn with_tables(self, tables: Vec<Option<Box<str>>>) -> Self {
        Self { tables, ..self }
    }

    pub(crate) fn table(&self, source_position: usize) -> Option<&str> {
        self.tables.get(source_position)?.as_deref()
    }
}

/// Lists of varying length in one allocation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Rows<T> {
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T> Default for Rows<T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl<T> Rows<T> {
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn row(&self, index: usize) -> &[T] {
        &self.items[self.starts[index]..self.starts[index + 1]]
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = T>) {
        self.items.extend(row);
        self.starts.push(self.items.len());
    }
}
