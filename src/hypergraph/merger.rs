//! Applies a query's equalities to its variables.

use super::{Builder, Hypergraph, VertexId};

/// Variables, numbered from 0, that can be merged or removed in any order.
#[derive(Default)]
pub(crate) struct Merger {
    parents: Vec<usize>,
    /// By the root of each class.
    removed: Vec<bool>,
    vertices: Vec<Option<VertexId>>,
}

impl Merger {
    pub fn new(variables: usize) -> Self {
        Self {
            parents: (0..variables).collect(),
            removed: vec![false; variables],
            vertices: vec![None; variables],
        }
    }

    fn root(&mut self, mut variable: usize) -> usize {
        while self.parents[variable] != variable {
            self.parents[variable] = self.parents[self.parents[variable]];
            variable = self.parents[variable];
        }
        variable
    }

    pub fn merge(&mut self, left: usize, right: usize) {
        let (left, right) = (self.root(left), self.root(right));
        self.parents[right] = left;
        self.removed[left] |= self.removed[right];
    }

    /// Removes a variable that equals a constant, and all that are merged with it.
    pub fn remove(&mut self, variable: usize) {
        let root = self.root(variable);
        self.removed[root] = true;
    }

    /// A number that merged variables share; `None` if they are removed.
    pub fn class(&mut self, variable: usize) -> Option<usize> {
        let root = self.root(variable);
        (!self.removed[root]).then_some(root)
    }

    /// The hypergraph of some atoms. A class takes the name of its first variable. No class may
    /// occur in two calls.
    pub fn hypergraph<'a>(
        &mut self,
        atoms: impl Iterator<Item = (&'a str, &'a [usize])>,
        name: impl Fn(usize) -> Box<str>,
    ) -> Hypergraph {
        let (mut builder, mut members) = (Builder::default(), Vec::new());
        for (atom, variables) in atoms {
            for &variable in variables {
                if let Some(class) = self.class(variable) {
                    members.push(
                        *self.vertices[class]
                            .get_or_insert_with(|| builder.fresh_vertex(name(variable))),
                    );
                }
            }
            builder.edge(atom, members.drain(..));
        }
        builder.build()
    }
}
