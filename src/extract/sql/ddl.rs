//! Applies DDL to the catalog of a file.

use std::sync::Arc;

use super::action::{Change, Creation};
use super::catalog::{Catalog, Definition, Place, least};
use super::name::Name;
use super::resolve::Environment;

/// A change to a catalog, worked out while the catalog is only borrowed.
#[derive(Default)]
pub(super) struct Edit {
    /// Each with whether it is the file's own, not a schema file's.
    old: Vec<(Arc<Definition>, bool)>,
    new: Option<Definition>,
}

impl Edit {
    pub fn apply(self, catalog: &mut Catalog) {
        for (old, is_own) in &self.old {
            if self.new.is_some() { catalog.supersede(old, *is_own) } else { catalog.remove(old) }
        }
        if let Some(new) = self.new {
            catalog.define(new);
        }
    }

    /// `outputs` are those of the creation's query, and whether it may have more.
    pub fn create(
        creation: Creation<'_>,
        outputs: (Vec<Name>, bool),
        view: Option<Arc<super::form::Query>>,
        environment: Environment<'_>,
    ) -> Self {
        let Creation { path, mut columns, models, if_absent, is_view, .. } = creation;
        let Some(name) = path.last().cloned() else { return Self::default() };
        let place = Place::of(&path, environment.database, environment.style.dialect);
        if if_absent
            && find(&path, environment).is_some_and(|(old, is_own)| is_own && old.place == place)
        {
            return Self::default();
        }
        let mut is_open = outputs.1 && columns.is_empty();
        if environment.style.dialect == super::Dialect::Mysql && !is_view {
            let added: Vec<Name> = outputs
                .0
                .into_iter()
                .filter(|output| !columns.iter().any(|column| column.is_like(output)))
                .collect();
            columns.extend(added);
        } else {
            columns.extend(outputs.0.into_iter().skip(columns.len()));
        }
        for model in models.iter().rev() {
            let model = find(model, environment)
                .map(|(model, _)| model)
                .filter(|model| model.view.is_none());
            is_open |= model.as_ref().is_none_or(|model| model.is_open);
            let inherited = model.map(|model| model.columns.clone()).unwrap_or_default();
            columns.retain(|column| !inherited.iter().any(|other| other.is_like(column)));
            columns.splice(..0, inherited);
        }
        is_open |= columns.is_empty();
        Self { old: Vec::new(), new: Some(Definition { name, place, columns, is_open, view }) }
    }

    pub fn alter(path: &[Name], changes: Vec<Change>, environment: Environment<'_>) -> Self {
        let Some((old, is_own)) = find(path, environment).filter(|_| !changes.is_empty()) else {
            return Self::default();
        };
        let mut new = Definition {
            name: old.name.clone(),
            place: old.place.clone(),
            columns: old.columns.clone(),
            is_open: old.is_open,
            view: old.view.clone(),
        };
        for change in changes {
            match change {
                Change::Add(column) if new.columns.iter().any(|known| known.is_like(&column)) => {}
                Change::Add(column) => new.columns.push(column),
                Change::Drop(column) => new.columns.retain(|known| !known.is_like(&column)),
                Change::Rename(from, to) => new
                    .columns
                    .iter_mut()
                    .filter(|known| known.is_like(&from))
                    .for_each(|known| *known = to.clone()),
                Change::RenameTable(mut path) => new.name = path.pop().unwrap_or(new.name),
            }
        }
        Self { old: vec![(old, is_own)], new: Some(new) }
    }

    pub fn drop(paths: &[Vec<Name>], environment: Environment<'_>) -> Self {
        Self {
            old: paths
                .iter()
                .filter_map(|path| find(path, environment))
                .filter(|(_, is_own)| *is_own)
                .collect(),
            new: None,
        }
    }
}

fn find(path: &[Name], environment: Environment<'_>) -> Option<(Arc<Definition>, bool)> {
    let (name, place) =
        (path.last()?, Place::of(path, environment.database, environment.style.dialect));
    let own = environment
        .catalog
        .find(name, &place, environment.version)
        .first()
        .map(|&own| (own.clone(), true));
    own.or_else(|| {
        Some((
            (*least(environment.schemas.find(name, &place, environment.location).into_iter())
                .first()?)
            .clone(),
            false,
        ))
    })
}
