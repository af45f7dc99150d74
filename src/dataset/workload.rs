//! Sums over all executions: by width, by table and by hour.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Dataset;
use crate::error::Result;
use crate::extract::Load;

/// All of some executions, and the cyclic ones among them.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Split {
    pub all: Load,
    pub cyclic: Load,
}

impl Split {
    pub fn add(&mut self, load: Load, is_cyclic: bool) {
        self.all.add(load);
        if is_cyclic {
            self.cyclic.add(load);
        }
    }
}

/// The statements whose hw has these bounds.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Share {
    pub statements: u64,
    pub load: Load,
    /// Of those that are incomplete.
    pub incomplete: Load,
}

#[derive(Default)]
pub(crate) struct Workload {
    /// By the lower and the upper bound. Statements with no hypergraph are left out.
    pub widths: BTreeMap<(i64, Option<i64>), Share>,
    /// The statements with a join that name each table.
    pub tables: FxHashMap<String, Split>,
    /// By hours since 1970.
    pub hours: BTreeMap<i64, Split>,
}

impl Dataset {
    pub fn workload(&self) -> Result<Workload> {
        let mut workload = Workload::default();
        let sql = "SELECT max(s.count, 1), coalesce(s.total_ms, 0), s.cyclic, s.incomplete, t.tables, max(coalesce(hw_lower, 1)),
                iif(count(hw_upper) = count(*), max(hw_upper), NULL), max(edges) > 1 OR instr(t.tables, ', ') > 0
            FROM statements s CROSS JOIN texts t ON t.id = s.id CROSS JOIN occurrences o ON o.statement = s.id
                CROSS JOIN hypergraphs h ON h.id = o.hypergraph GROUP BY s.id";
        self.each(sql, [], |row| {
            let (count, milliseconds, is_cyclic, is_incomplete, tables, lower, upper, has_join): (
                i64,
                f64,
                bool,
                bool,
                String,
                i64,
                Option<i64>,
                bool,
            ) = row.try_into()?;
            let load = Load { count: count as u64, milliseconds };
            let share = workload
                .widths
                .entry(if is_cyclic { (lower.max(2), upper) } else { (1, Some(1)) })
                .or_default();
            share.statements += 1;
            share.load.add(load);
            share.incomplete.add(if is_incomplete { load } else { Load::default() });
            for table in tables.split_terminator(", ").filter(|_| has_join) {
                workload.tables.entry(table.to_owned()).or_default().add(load, is_cyclic);
            }
            Ok(())
        })?;
        let sql = "SELECT hour, coalesce(cyclic, 0), total(count), total(total_ms) FROM hours LEFT JOIN hypergraphs ON id = hypergraph GROUP BY 1, 2";
        self.each(sql, [], |row| {
            let load = Load { count: row.get::<_, f64>(2)? as u64, milliseconds: row.get(3)? };
            workload.hours.entry(row.get(0)?).or_default().add(load, row.get(1)?);
            Ok(())
        })?;
        Ok(workload)
    }
}
