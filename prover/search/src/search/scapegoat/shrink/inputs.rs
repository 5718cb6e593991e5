//! Finds the parts of the input that can be made smaller: arrays, counts, and the first nodes of lists and trees.

use super::outline::Descent;
use super::run::Run;
use super::syntax::store;
use super::{Miss, Search};
use crate::symbolic::subterms;
use goatherd_format::{Node, Substitution, Symbol, TermId, Terms};
use goatherd_frontend::{Form, SourceMap, Storage, memory};

/// How many pointers to other types are followed from a parameter.
const MOST_HOPS: usize = 2;

/// A part of the initial state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Word {
    pub symbol: Symbol,
    /// Empty for a variable.
    pub point: Vec<TermId>,
}

impl Word {
    pub fn at(symbol: Symbol, point: &[TermId]) -> Self {
        Word { symbol, point: point.to_vec() }
    }

    pub fn read(&self, terms: &mut Terms) -> TermId {
        terms.apply(self.symbol, &self.point)
    }

    pub fn write(&self, terms: &mut Terms, values: &mut Substitution, value: TermId) {
        let before =
            values.get(&self.symbol).copied().unwrap_or_else(|| terms.map(self.symbol, self.point.len() as u8));
        values.insert(self.symbol, store(terms, before, &self.point, value));
    }
}

pub enum Input {
    Count(Word, Descent),
    Array(Array),
    /// The nodes near one root.
    Nodes(Vec<Bypass>),
}

pub struct Array {
    pub object: TermId,
    pub start: Word,
    pub count: Word,
    pub item: usize,
}

/// A node, and a link from it or a descendant to the node that can take its place.
pub struct Bypass {
    pub holder: Word,
    pub link: Word,
}

/// An integer or a pointer in a layout.
#[derive(Clone, Copy)]
pub struct Leaf {
    pub offset: i128,
    pub layout: usize,
    /// The offset of the integer that counts its items.
    count: Option<i128>,
    /// It is in an array member, and stands for that leaf of each element.
    pub repeats: bool,
}

pub fn leaves(map: &SourceMap, layout: usize) -> Vec<Leaf> {
    match &map.layouts[layout].form {
        Form::Integer(_) | Form::Pointer(_) => vec![Leaf { offset: 0, layout, count: None, repeats: false }],
        Form::Array { element, .. } => {
            leaves(map, *element).into_iter().map(|it| Leaf { repeats: true, ..it }).collect()
        }
        Form::Struct(members) => {
            let mut found = Vec::new();
            for member in members {
                let counter = member.counted_by.map(|index| members[index].offset);
                found.extend(leaves(map, member.layout).into_iter().map(|leaf| {
                    let count = counter.or(leaf.count.map(|count| count + member.offset));
                    Leaf { offset: leaf.offset + member.offset, count, ..leaf }
                }));
            }
            found
        }
    }
}

/// The maps that hold a leaf.
pub fn maps_of(map: &SourceMap, leaf: Leaf) -> Vec<Symbol> {
    match map.layouts[leaf.layout].form {
        Form::Integer(integer) => vec![memory::map_of(integer)],
        _ => vec![memory::POINTER_OBJECT, memory::POINTER_OFFSET],
    }
}

pub fn target_of(map: &SourceMap, leaf: Leaf) -> Option<usize> {
    if let Form::Pointer(target) = map.layouts[leaf.layout].form { target } else { None }
}

/// The inputs so far, or the condition that must be split on first.
pub struct Survey {
    pub inputs: Vec<Input>,
    pub question: Option<TermId>,
    /// The pointer cells that the primary has read.
    read: Vec<Word>,
}

impl Search<'_, '_> {
    pub fn survey(&mut self, run: &Run) -> Result<Survey, Miss> {
        let mut roots = run.path.facts[self.executor.program.init.len()..].to_vec();
        roots.extend(run.primary.values.values());
        let terms = &self.executor.terms;
        let read = subterms(terms, &roots).into_iter().filter_map(|term| match terms.node(term) {
            Node::Apply(memory::POINTER_OBJECT, point) if terms.arity(term) == 0 => {
                Some(Word::at(memory::POINTER_OBJECT, point))
            }
            _ => None,
        });
        let mut survey = Survey { inputs: Vec::new(), question: None, read: read.collect() };
        for (index, parameter) in self.map.parameters.iter().enumerate() {
            let mut words = Vec::new();
            match &parameter.storage {
                Storage::Variables(symbols) => {
                    let mut symbols = symbols.iter().map(|&symbol| Word::at(symbol, &[]));
                    for leaf in leaves(self.map, parameter.layout) {
                        words.push((leaf, symbols.by_ref().take(maps_of(self.map, leaf).len()).collect()));
                    }
                }
                Storage::Object(object) => {
                    let object = self.executor.terms.constant(*object);
                    words = self.words_in(&survey, object, parameter.layout);
                }
            }
            self.survey_words(run, &mut survey, &words, Some(index), MOST_HOPS)?;
        }
        Ok(survey)
    }

    /// The leaves of an object with their words. Of the pointers in an array, only those that have been read.
    fn words_in(&mut self, survey: &Survey, object: TermId, layout: usize) -> Vec<(Leaf, Vec<Word>)> {
        let (repeated, single): (Vec<Leaf>, Vec<Leaf>) =
            leaves(self.map, layout).into_iter().partition(|it| it.repeats);
        let mut offsets: Vec<_> =
            single.iter().map(|&leaf| (leaf, self.executor.terms.constant(leaf.offset))).collect();
        let mut pointers =
            repeated.iter().filter(|leaf| matches!(self.map.layouts[leaf.layout].form, Form::Pointer(_)));
        if let Some(&leaf) = pointers.next().filter(|first| pointers.all(|other| other.layout == first.layout)) {
            let is_new = |word: &&Word| word.point[0] == object && offsets.iter().all(|known| known.1 != word.point[1]);
            let read: Vec<_> = survey.read.iter().filter(is_new).map(|word| (leaf, word.point[1])).collect();
            offsets.extend(read);
        }
        let words =
            |leaf, offset| maps_of(self.map, leaf).into_iter().map(|map| Word::at(map, &[object, offset])).collect();
        offsets.into_iter().map(|(leaf, offset)| (leaf, words(leaf, offset))).collect()
    }

    fn survey_words(
        &mut self,
        run: &Run,
        survey: &mut Survey,
        words: &[(Leaf, Vec<Word>)],
        parameter: Option<usize>,
        hops: usize,
    ) -> Result<(), Miss> {
        for (leaf, parts) in words {
            let counter = words.iter().find(|(other, _)| Some(other.offset) == leaf.count && !leaf.repeats);
            let value = parts[0].read(&mut self.executor.terms);
            match (target_of(self.map, *leaf), counter) {
                (Some(item), Some((_, count))) => {
                    let fixed =
                        self.map.arrays.iter().find(|it| Some(it.parameter) == parameter && it.offset == leaf.offset);
                    let object = fixed.map_or(value, |array| self.executor.terms.constant(array.object));
                    let array = Array { object, start: parts[1].clone(), count: count[0].clone(), item };
                    let (least, most) = (self.tactic().width, self.tactic().peel());
                    if self.has_at_least(run, survey, &array.count, least)? {
                        self.has_at_least(run, survey, &array.count, most)?;
                        survey.inputs.push(Input::Array(array));
                    }
                }
                (Some(layout), None) if leaf.count.is_none() && hops > 0 => {
                    self.survey_pointer(run, survey, &parts[0], layout, hops)?;
                }
                (None, _) if words.iter().all(|(other, _)| other.count != Some(leaf.offset)) => {
                    if let Some(descent) = self.outline.descent(parts[0].symbol)
                        && matches!(self.map.layouts[leaf.layout].form, Form::Integer(_))
                        && self.has_at_least(run, survey, &parts[0], self.tactic().width)?
                    {
                        survey.inputs.push(Input::Count(parts[0].clone(), descent));
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Whether a count is known to be this large. If that is open, it becomes the question.
    fn has_at_least(&mut self, run: &Run, survey: &mut Survey, count: &Word, least: usize) -> Result<bool, Miss> {
        let terms = &mut self.executor.terms;
        let (least, count) = (terms.constant(least as i128), count.read(terms));
        let is_large = terms.less_equal(least, count);
        self.ask(run, survey, is_large, true)
    }

    fn ask(&mut self, run: &Run, survey: &mut Survey, condition: TermId, insist: bool) -> Result<bool, Miss> {
        let truth = self.executor.solver.decide(&mut self.executor.terms, &run.path.facts, condition)?;
        if truth.is_none() && insist {
            survey.question.get_or_insert(condition);
        }
        Ok(truth == Some(true))
    }

    fn exists(&mut self, run: &Run, survey: &mut Survey, holder: &Word, insist: bool) -> Result<bool, Miss> {
        let node = holder.read(&mut self.executor.terms);
        let exists = self.executor.terms.differ(node, TermId::ZERO);
        self.ask(run, survey, exists, insist)
    }

    fn survey_pointer(
        &mut self,
        run: &Run,
        survey: &mut Survey,
        holder: &Word,
        layout: usize,
        hops: usize,
    ) -> Result<(), Miss> {
        if !self.exists(run, survey, holder, self.tactic().shrinks_unvisited && hops == MOST_HOPS)? {
            return Ok(());
        }
        let mut bypasses = Vec::new();
        self.find_bypasses(run, survey, holder, layout, self.tactic().depth, &mut bypasses)?;
        let node = holder.read(&mut self.executor.terms);
        let mut words = self.words_in(survey, node, layout);
        if !bypasses.is_empty() {
            survey.inputs.push(Input::Nodes(bypasses));
            words.retain(|(leaf, _)| leaf.count.is_none() && target_of(self.map, *leaf).is_some_and(|it| it != layout));
        }
        self.survey_words(run, survey, &words, None, hops - 1)
    }

    /// The links from a node to others of its type: those that the primary has followed, or else all.
    fn links(&mut self, survey: &Survey, holder: &Word, layout: usize) -> Vec<Word> {
        let node = holder.read(&mut self.executor.terms);
        let words = self.words_in(survey, node, layout).into_iter();
        let links = words.filter(|(leaf, _)| leaf.count.is_none() && target_of(self.map, *leaf) == Some(layout));
        let (followed, others): (Vec<Word>, _) =
            links.map(|(_, parts)| parts[0].clone()).partition(|it| survey.read.contains(it));
        if followed.is_empty() { others } else { followed }
    }

    fn find_bypasses(
        &mut self,
        run: &Run,
        survey: &mut Survey,
        holder: &Word,
        layout: usize,
        depth: usize,
        found: &mut Vec<Bypass>,
    ) -> Result<(), Miss> {
        let children = self.links(survey, holder, layout);
        let mut links = children.clone();
        for _ in 1..self.tactic().width {
            for link in std::mem::take(&mut links) {
                if self.exists(run, survey, &link, false)? {
                    links.extend(self.links(survey, &link, layout));
                }
            }
        }
        found.extend(links.into_iter().map(|link| Bypass { holder: holder.clone(), link }));
        for child in children.iter().filter(|_| depth > 1) {
            if self.exists(run, survey, child, false)? {
                self.find_bypasses(run, survey, child, layout, depth - 1, found)?;
            }
        }
        Ok(())
    }
}
