//! The declared variables, numbered in order, and compact lists of them such as `x[][2..4]`.

use std::fmt::Write;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::xml::{Element, Xml};
use crate::formats::Parsed;
use crate::input::{Limits, excerpt};

/// A plain variable is an array with no dimension.
struct Array {
    name: Box<str>,
    first: usize,
    sizes: Vec<usize>,
    start_index: i64,
    /// Which cells have a domain, unless all do.
    defined: Option<Vec<bool>>,
}

pub(super) struct Variables {
    arrays: Vec<Array>,
    by_name: FxHashMap<Box<str>, usize>,
    symbols: FxHashSet<Box<str>>,
    pub count: usize,
    /// The first few names that mean nothing, each with its line.
    pub unknown: Vec<(u64, String)>,
    pub limits: Limits,
}

impl Variables {
    pub fn new(limits: Limits) -> Self {
        Self {
            arrays: Vec::new(),
            by_name: FxHashMap::default(),
            symbols: FxHashSet::default(),
            count: 0,
            unknown: Vec::new(),
            limits,
        }
    }

    pub fn read(&mut self, xml: &mut Xml<'_, '_>) -> Parsed<()> {
        while let Some(element) = xml.child()? {
            let array = self.declare(&element).map_err(|message| xml.fault(message))?;
            let (is_symbolic, mut values) = (
                element.attribute("type").is_some_and(|kind| kind.contains("symbolic")),
                String::new(),
            );
            let mut defined: Option<Vec<bool>> = None;
            while let Some(domain) =
                if is_symbolic { xml.child_after(&mut values)? } else { xml.child()? }
            {
                if let Some(cells) = domain.attribute("for") {
                    let (first, defined) = (
                        self.arrays[array].first,
                        defined.get_or_insert_with(|| {
                            vec![false; self.count - self.arrays[array].first]
                        }),
                    );
                    for reference in cells.split_whitespace() {
                        let mut mark = |cell: usize| {
                            cell.checked_sub(first)
                                .and_then(|cell| defined.get_mut(cell))
                                .into_iter()
                                .for_each(|cell| *cell = true)
                        };
                        match self
                            .expand(reference, &mut mark)
                            .map_err(|message| xml.fault(message))?
                        {
                            true => {}
                            false if reference == "others" => defined.fill(true),
                            false => {
                                return Err(xml.fault(format!(
                                    "a domain is given for {}, which is not declared",
                                    excerpt(reference, 60)
                                )));
                            }
                        }
                    }
                }
                if is_symbolic {
                    write!(values, " {} ", xml.text()?).unwrap_or_default()
                } else {
                    xml.skip()?
                }
            }
            self.symbols.extend(values.split_whitespace().map(Into::into));
            let model = element
                .attribute("as")
                .and_then(|name| self.by_name.get(name))
                .map(|&model| &self.arrays[model]);
            let inherited = model
                .filter(|model| model.sizes == self.arrays[array].sizes)
                .and_then(|model| model.defined.clone());
            self.arrays[array].defined =
                defined.filter(|defined| defined.contains(&false)).or(inherited);
        }
        Ok(())
    }

    fn declare(&mut self, element: &Element) -> Result<usize, String> {
        let name = element
            .attribute("id")
            .or(element.attribute("name"))
            .ok_or_else(|| format!("this <{}> has no id", excerpt(&element.name, 40)))?;
        let size = element.attribute("size").unwrap_or_default();
        let sizes = size
            .split(']')
            .map(str::trim)
            .filter(|part| !part.is_empty())
            .map(|part| part.strip_prefix('[')?.trim().parse().ok());
        let sizes: Option<Vec<usize>> = sizes.collect();
        let sizes = sizes
            .filter(|sizes| sizes.is_empty() == (element.name != "array") && sizes.len() <= 64);
        let sizes = sizes
            .ok_or_else(|| format!("the size of {} must read like [3][4]", excerpt(name, 60)))?;
        let start_index = element
            .attribute("startIndex")
            .map_or(Ok(0), str::parse::<i32>)
            .map_err(|_| "startIndex must be a whole number")?
            .into();
        let (first, most) = (self.count, self.limits.max_array_size.min(u32::MAX as usize - 1));
        let count = sizes
            .iter()
            .try_fold(1usize, |cells, size| cells.checked_mul(*size))
            .and_then(|cells| cells.checked_add(first));
        self.count = count.filter(|count| *count <= most).ok_or_else(|| {
            format!("more than {most} variables are declared; raise --max-array-size to read them")
        })?;
        if self.by_name.insert(name.into(), self.arrays.len()).is_some() {
            return Err(format!("{} is declared twice", excerpt(name, 60)));
        }
        self.arrays.push(Array { name: name.into(), first, sizes, start_index, defined: None });
        Ok(self.arrays.len() - 1)
    }

    pub fn is_symbol(&self, name: &str) -> bool {
        self.symbols.contains(name)
    }

    /// Calls `each` with the variables of a reference, row by row. False if it names none.
    pub fn expand(&self, reference: &str, each: &mut impl FnMut(usize)) -> Result<bool, String> {
        let (name, mut rest) = reference
            .split_at(reference.bytes().position(|byte| byte == b'[').unwrap_or(reference.len()));
        let array = match self.by_name.get(name) {
            Some(&array) => &self.arrays[array],
            // XCSP 2.1 allows brackets in a plain variable's name.
            None => {
                return Ok(self
                    .by_name
                    .get(reference)
                    .map(|&plain| each(self.arrays[plain].first))
                    .is_some());
            }
        };
        let misfit = || format!("{} does not fit the size of {name}", excerpt(reference, 60));
        let (mut cell, mut ranges): (usize, Vec<Range<usize>>) = (0, Vec::new());
        for (dimension, &size) in array.sizes.iter().enumerate() {
            let close = rest
                .bytes()
                .position(|byte| byte == b']')
                .filter(|_| rest.starts_with('['))
                .ok_or_else(misfit)?;
            let index = |text: &str| {
                usize::try_from(text.parse::<i64>().ok()?.checked_sub(array.start_index)?)
                    .ok()
                    .filter(|index| *index < size)
            };
            let range = match &rest[1..close] {
                "" => 0..size,
                one if let Some(index) = index(one) => index..index + 1,
                two => two
                    .split_once("..")
                    .and_then(|(low, high)| Some(index(low)?..index(high)? + 1))
                    .ok_or_else(misfit)?,
            };
            rest = &rest[close + 1..];
            // The leading single indices are folded into `cell`, so most references allocate nothing.
            if ranges.is_empty() && range.len() == 1 {
                cell = cell * size + range.start;
            } else {
                ranges.reserve(array.sizes.len() - dimension);
                ranges.push(range);
            }
        }
        if !rest.is_empty() {
            return Err(misfit());
        }
        array.visit(cell, &ranges, each);
        Ok(true)
    }

    pub fn name(&self, variable: usize) -> String {
        let array = &self.arrays[self.arrays.partition_point(|array| array.first <= variable) - 1];
        let (mut name, mut stride) =
            (array.name.to_string(), array.sizes.iter().product::<usize>());
        for size in &array.sizes {
            stride /= size;
            write!(
                name,
                "[{}]",
                ((variable - array.first) / stride % size) as i64 + array.start_index
            )
            .unwrap_or_default();
        }
        name
    }
}

impl Array {
    /// `ranges` are those of the last dimensions, and `cell` is the position among the first.
    fn visit(&self, cell: usize, ranges: &[Range<usize>], each: &mut impl FnMut(usize)) {
        match ranges.split_first() {
            Some((range, rest)) => range.clone().for_each(|index| {
                self.visit(cell * self.sizes[self.sizes.len() - ranges.len()] + index, rest, each)
            }),
            None if self.defined.as_ref().is_none_or(|defined| defined[cell]) => {
                each(self.first + cell)
            }
            None => {}
        }
    }
}
