//! Constraints, groups, slides and blocks, each reduced to its scopes.

use rustc_hash::FxHashSet;

use super::terms::{Arguments, Template};
use super::variables::Variables;
use super::xml::{Element, Xml};
use crate::extract::Settings;
use crate::formats::Parsed;
use crate::hypergraph::{Builder, Hypergraph, VertexId};
use crate::threads::deep;

/// Children that name no variable, whatever words they hold.
const WITHOUT_VARIABLES: [&str; 10] = [
    "supports",
    "conflicts",
    "transitions",
    "start",
    "final",
    "operator",
    "rules",
    "terminal",
    "form",
    "note",
];

pub(super) struct Constraints<'a> {
    pub variables: Variables,
    settings: &'a Settings,
    builder: Builder,
    /// For each variable, its vertex plus one; 0 while it is in no scope.
    vertices: Vec<u32>,
    count: usize,
    incidences: usize,
    /// The tables of an XCSP 2.1 instance.
    relations: FxHashSet<String>,
    /// Why a filter leaves the instance out. Reading stops there.
    pub filtered_out: Option<String>,
}

/// Takes each scope that a group or slide gives.
type Sink<'s, 'a> = dyn FnMut(&mut Constraints<'a>, &[usize], &Xml<'_, '_>) -> Parsed<()> + 's;

impl<'a> Constraints<'a> {
    pub fn new(variables: Variables, settings: &'a Settings) -> Self {
        let (builder, vertices, relations) = Default::default();
        Self {
            variables,
            settings,
            builder,
            vertices,
            count: 0,
            incidences: 0,
            relations,
            filtered_out: None,
        }
    }

    pub fn finish(self) -> Hypergraph {
        self.builder.build()
    }

    pub fn read_relations(&mut self, xml: &mut Xml<'_, '_>) -> Parsed<()> {
        while let Some(relation) = xml.child()? {
            self.relations.extend(relation.attribute("name").map(str::to_owned));
            xml.skip()?;
        }
        Ok(())
    }

    /// Reads the children of `<constraints>` or of a block.
    pub fn read(&mut self, xml: &mut Xml<'_, '_>) -> Parsed<()> {
        while self.filtered_out.is_none()
            && let Some(element) = xml.child()?
        {
            let id = element.attribute("id").or(element.attribute("name"));
            let mut number = 0;
            let mut add = |this: &mut Self, scope: &[usize], xml: &Xml<'_, '_>| {
                number += 1;
                this.add(id.map(|id| format!("{id}[{}]", number - 1)), scope, xml)
            };
            match &*element.name {
                "block" => deep(|| self.read(xml))?,
                "group" => self.group(xml, &mut add)?,
                "slide" => self.slide(&element, xml, &mut add)?,
                _ => {
                    let template = self.template(&element, xml)?;
                    if template.takes_rest || !template.parameters.is_empty() {
                        return Err(
                            xml.fault("a parameter such as %0 stands outside a group or slide")
                        );
                    }
                    self.add(id.map(str::to_owned), &template.variables, xml)?;
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, name: Option<String>, scope: &[usize], xml: &Xml<'_, '_>) -> Parsed<()> {
        let most = self.settings.limits.max_scope_size.saturating_mul(50);
        self.incidences += scope.len() + 8;
        if self.incidences > most {
            return Err(xml.fault(format!("the scopes hold more than {most} variables in all; raise --max-scope-size to read them")));
        }
        if let Some(most) = self.settings.max_constraints.filter(|most| self.count >= *most) {
            self.filtered_out = Some(format!("more than {most} constraints"));
            return Ok(());
        }
        if self.vertices.is_empty() {
            self.vertices = vec![0; self.variables.count];
        }
        self.vertices.resize(self.variables.count, 0);
        for &variable in scope {
            if self.vertices[variable] == 0 {
                self.vertices[variable] =
                    self.builder.fresh_vertex(self.variables.name(variable)).index() as u32 + 1;
            }
        }
        let members =
            scope.iter().map(|&variable| VertexId::new(self.vertices[variable] as usize - 1));
        self.builder.edge(name.unwrap_or_else(|| format!("c{}", self.count)), members);
        self.count += 1;
        Ok(())
    }

    /// All that one constraint names, in its attributes and its children.
    fn template(&mut self, element: &Element, xml: &mut Xml<'_, '_>) -> Parsed<Template> {
        let is_table = element.name == "extension"
            || element.attribute("reference").is_some_and(|name| self.relations.contains(name));
        if self.settings.only_extension && !is_table {
            self.filtered_out = Some("a constraint is no extension constraint".to_owned());
        }
        let mut template = Template::default();
        if element.name == "constraint" {
            let scope = element
                .attribute("scope")
                .ok_or_else(|| xml.fault("this <constraint> has no scope"))?;
            scope.split_whitespace().try_for_each(|name| {
                self.variables.reference(name, &mut template.variables, xml)
            })?;
            xml.skip()?;
        } else {
            self.collect(element, xml, &mut template)?;
        }
        Ok(template)
    }

    fn collect(
        &mut self,
        element: &Element,
        xml: &mut Xml<'_, '_>,
        template: &mut Template,
    ) -> Parsed<()> {
        for reified in ["reifiedBy", "hreifiedFrom", "hreifiedTo"]
            .into_iter()
            .filter_map(|name| element.attribute(name))
        {
            self.variables.scan(reified, template, xml)?;
        }
        let mut text = String::new();
        while let Some(child) = xml.child_after(&mut text)? {
            text.push(' ');
            let mut join = |this: &mut Self, scope: &[usize], xml: &Xml<'_, '_>| {
                template.variables.extend(scope);
                this.variables.check_size(template.variables.len(), xml)
            };
            match &*child.name {
                name if WITHOUT_VARIABLES.contains(&name) => xml.skip()?,
                "group" => deep(|| self.group(xml, &mut join))?,
                "slide" => deep(|| self.slide(&child, xml, &mut join))?,
                "intension" | "extension" if element.name == "seqbin" => {
                    // They are templates over neighbours in its list, and may name other variables too.
                    let mut inner = Template::default();
                    deep(|| self.collect(&child, xml, &mut inner))?;
                    template.variables.extend(inner.variables);
                }
                _ => deep(|| self.collect(&child, xml, template))?,
            }
        }
        self.variables.scan(&text, template, xml)
    }

    fn group(&mut self, xml: &mut Xml<'_, '_>, sink: &mut Sink<'_, 'a>) -> Parsed<()> {
        let first = xml
            .child()?
            .filter(|first| first.name != "args")
            .ok_or_else(|| xml.fault("a group must start with a constraint"))?;
        let (template, mut arguments, mut scope) =
            (self.template(&first, xml)?, Arguments::default(), Vec::new());
        let needed = template.parameters.iter().max().map_or(0, |highest| highest + 1);
        while let Some(child) = xml.child()? {
            if child.name != "args" {
                return Err(xml.fault("only <args> may follow the constraint of a group"));
            }
            self.variables.arguments(&xml.text()?, &mut arguments, xml)?;
            if arguments.len() < needed {
                return Err(xml.fault(format!(
                    "the template needs {needed} arguments, and these are {}",
                    arguments.len()
                )));
            }
            let rest = needed..if template.takes_rest { arguments.len() } else { 0 };
            scope.clone_from(&template.variables);
            template
                .parameters
                .iter()
                .copied()
                .chain(rest)
                .for_each(|position| scope.extend(arguments.get(position)));
            sink(self, &scope, xml)?;
        }
        Ok(())
    }

    fn slide(
        &mut self,
        element: &Element,
        xml: &mut Xml<'_, '_>,
        sink: &mut Sink<'_, 'a>,
    ) -> Parsed<()> {
        let (mut lists, mut template) = (Vec::new(), None);
        while let Some(child) = xml.child()? {
            if child.name != "list" {
                template = Some(self.template(&child, xml)?);
                continue;
            }
            let number = |name: &str| {
                child
                    .attribute(name)
                    .map_or(Some(1), |text| text.parse::<u32>().ok().filter(|number| *number > 0))
                    .map(|number| number as usize)
            };
            let (offset, collect) = number("offset")
                .zip(number("collect"))
                .ok_or_else(|| xml.fault("offset and collect must be whole numbers above 0"))?;
            let mut items = Arguments::default();
            self.variables.arguments(&xml.text()?, &mut items, xml)?;
            lists.push((items, offset, collect));
        }
        let template = template
            .filter(|_| !lists.is_empty())
            .ok_or_else(|| xml.fault("a slide needs a list and a constraint"))?;
        if let ([(_, _, collect)], Some(highest)) =
            (&mut lists[..], template.parameters.iter().max())
        {
            *collect = highest + 1;
        }
        let needed = template.parameters.iter().max().map_or(0, |highest| highest + 1);
        let width: usize = lists.iter().map(|(_, _, collect)| collect).sum();
        self.variables.check_size(width, xml)?;
        if width < needed {
            return Err(xml.fault(format!(
                "the template needs {needed} arguments, and the lists give {width}"
            )));
        }
        let is_circular = element.attribute("circular") == Some("true");
        let steps = |(items, offset, collect): &(Arguments, usize, usize)| {
            if is_circular { items.len() } else { (items.len() + 1).saturating_sub(*collect) }
                .div_ceil(*offset)
        };
        let mut scope = Vec::new();
        for step in 0..lists.iter().map(steps).min().unwrap_or(0) {
            let window = lists.iter().flat_map(|(items, offset, collect)| {
                (0..*collect).map(move |at| items.get((step * offset + at) % items.len()))
            });
            let window: Vec<&[usize]> = window.collect();
            let rest = needed..if template.takes_rest { width } else { 0 };
            scope.clone_from(&template.variables);
            template
                .parameters
                .iter()
                .copied()
                .chain(rest)
                .for_each(|position| scope.extend(window[position]));
            self.incidences += width.saturating_sub(scope.len());
            sink(self, &scope, xml)?;
        }
        Ok(())
    }
}
