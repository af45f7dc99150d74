//! A proof in words.

use super::{Claim, Proof, Step};
use crate::decomposition::Measure;
use crate::hypergraph::Hypergraph;

impl Proof {
    /// What the proof does to `graph` and why that gives the bound, a sentence at a time.
    pub(crate) fn explain(&self, graph: &Hypergraph) -> Vec<String> {
        let mut sentences = Vec::new();
        let steps = self.explain_steps(graph);
        let subject = if steps.is_some() { "what is left" } else { "the hypergraph" };
        sentences.extend(steps);
        if self.steps.contains(&Step::WholeCovers) {
            sentences.push(
                "In the part that it starts from, once edges inside others are dropped, the edges \
                 fall into two groups and no vertex lies in two of one group, so fhw equals ghw there."
                    .to_owned(),
            );
        }
        sentences.push(self.explain_claim(subject));
        let larger = match self.measure {
            Measure::Hw => "",
            Measure::Ghw => ", and so is hw",
            Measure::Fhw => ", and so are ghw and hw",
        };
        sentences.push(format!("So {} is at least {}{larger}.", self.measure, self.bound));
        sentences
    }

    /// `None` if no vertex goes.
    fn explain_steps(&self, graph: &Hypergraph) -> Option<String> {
        let mut left = self.vertices.as_ref().map_or(graph.vertex_count(), Vec::len);
        let mut contracted = 0;
        let mut merged = 0;
        for step in &self.steps {
            match step {
                Step::Keep(kept) => left = kept.len(),
                Step::WholeCovers => {}
                _ => left = left.saturating_sub(1),
            }
            contracted += usize::from(matches!(step, Step::Contract(..)));
            merged += usize::from(matches!(step, Step::Merge(_)));
        }
        let deleted = graph.vertex_count().saturating_sub(left + contracted + merged);
        let deeds = [
            (deleted, format!("deletes {deleted}")),
            (contracted, format!("contracts {contracted} into a neighbour")),
            (merged, format!("replaces {merged} by the union of its edges")),
        ];
        let deeds: Vec<String> =
            deeds.into_iter().filter(|(count, _)| *count > 0).map(|(_, deed)| deed).collect();
        (!deeds.is_empty()).then(|| {
            format!(
                "Of the {} vertices, the proof {}, which leaves {left} and cannot raise the width.",
                graph.vertex_count(),
                deeds.join(" and ")
            )
        })
    }

    fn explain_claim(&self, subject: &str) -> String {
        let bound = &self.bound;
        match &self.claim {
            Claim::Trivial if bound.is_zero() => "No width is negative.".to_owned(),
            Claim::Trivial => "An edge needs a node of weight 1.".to_owned(),
            Claim::Cyclic => {
                format!("There is no join tree of {subject}, and width 1 would need one.")
            }
            Claim::Clique { .. } => format!(
                "The vertices of {subject} are pairwise adjacent, so one bag holds them all, and no \
                 cover of them weighs less than {bound}."
            ),
            Claim::Connectivity => format!(
                "Once edges inside others are dropped from {subject}, each vertex lies in at most \
                 two edges, and fewer than {bound} edges cannot cut the others into halves, as the \
                 cover of some node must."
            ),
            Claim::Flow { trees } => format!(
                "It joins {} terminals in {subject} by a path for each ordered pair. Some bag meets \
                 half of these paths, and each edge touches so few that the bag's cover weighs at \
                 least {bound}.",
                trees.len()
            ),
            Claim::NoBlocksFit { .. } => format!(
                "No tree decomposition of {subject} has bags that all cost less than {bound}; the \
                 checker confirms this by an exhaustive search of its own."
            ),
            Claim::NoMovesWin => format!(
                "Once edges inside others are dropped from {subject}, each vertex lies in at most \
                 two edges, and no decomposition has covers of fewer than {bound}; the checker \
                 confirms this by an exhaustive search of its own."
            ),
            Claim::NoHypertree => format!(
                "No hypertree decomposition of {subject} is narrower than {bound}; the checker \
                 confirms this by an exhaustive search of its own."
            ),
        }
    }
}
