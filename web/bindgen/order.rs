//! Puts functions with like code side by side, where gzip finds what they share. wasm-bindgen leaves them by size.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::convert::Infallible;
use std::error::Error;

use wasm_encoder::reencode::{self, Reencode};
use wasm_encoder::{CodeSection, FunctionSection, Module};
use wasmparser::{CodeSectionReader, CustomSectionReader, FunctionSectionReader, Operator, Parser, Payload, TypeRef};

use crate::locals;

/// Functions are compared by the runs of so many bytes that they share, of which one in four is looked at.
const RUN: usize = 8;

/// A run that is in more functions than this says nothing of any.
const MOST_SHARERS: usize = 80;

/// What is left of a function's pull after each one that follows it, as it moves out of gzip's window.
const FADING: f64 = 0.6;

/// So many indices take one byte, and go to the functions that are called most.
const SHORT_INDICES: usize = 128;

/// The same module with its functions in another order, and without their names.
pub fn for_gzip(wasm: &[u8]) -> Result<Vec<u8>, Box<dyn Error>> {
    let (mut imported, mut bodies, mut arities, mut parameters) = (0, Vec::new(), Vec::new(), Vec::new());
    let mut calls = HashMap::<usize, usize>::new();
    for payload in Parser::new(0).parse_all(wasm) {
        match payload? {
            Payload::ImportSection(imports) => {
                imported = imports.into_imports().flatten().filter(|item| matches!(item.ty, TypeRef::Func(_))).count();
            }
            Payload::TypeSection(types) => {
                for kind in types.into_iter_err_on_gc_types() {
                    arities.push(kind?.params().len());
                }
            }
            Payload::FunctionSection(functions) => {
                for kind in functions {
                    parameters.push(arities[kind? as usize]);
                }
            }
            Payload::CodeSectionEntry(body) => {
                for operator in body.get_operators_reader()? {
                    if let Operator::Call { function_index } = operator? {
                        *calls.entry(function_index as usize).or_insert(0) += 1;
                    }
                }
                bodies.push(body.as_bytes());
            }
            _ => {}
        }
    }
    let mut order = by_likeness(&bodies);
    let mut by_calls = order.clone();
    by_calls.sort_by_key(|body| Reverse(calls.get(&(imported + body))));
    by_calls.truncate(SHORT_INDICES.saturating_sub(imported));
    order.sort_by_key(|body| !by_calls.contains(body));
    let mut numbers: Vec<u32> = (0..).take(imported + order.len()).collect();
    for (new, old) in order.iter().enumerate() {
        numbers[imported + old] = u32::try_from(imported + new)?;
    }
    let mut module = Module::new();
    Renumbering { order, numbers, parameters }.parse_core_module(&mut module, Parser::new(0), wasm)?;
    Ok(module.finish())
}

/// Each next function is the one most like those just before it.
fn by_likeness(bodies: &[&[u8]]) -> Vec<usize> {
    let (mut sharers, mut runs_of) = (HashMap::<&[u8], Vec<usize>>::new(), vec![Vec::new(); bodies.len()]);
    for (function, body) in bodies.iter().enumerate() {
        for run in body.windows(RUN).filter(|run| (run[0] ^ run[3] ^ run[5]).is_multiple_of(4)) {
            let all = sharers.entry(run).or_default();
            if all.last() != Some(&function) {
                all.push(function);
                runs_of[function].push(run);
            }
        }
    }
    // Else the largest would be like everything.
    let shares: Vec<f64> = runs_of.iter().map(|runs| (runs.len() as f64 + 20.0).powf(-0.7)).collect();
    let (mut left, mut pulls, mut order) = (Vec::from_iter(0..bodies.len()), vec![0.0; bodies.len()], Vec::new());
    while !left.is_empty() {
        let mut best = 0;
        for place in 0..left.len() {
            best = if pulls[left[place]] > pulls[left[best]] { place } else { best };
        }
        let function = left.remove(best);
        order.push(function);
        left.iter().for_each(|&other| pulls[other] *= FADING);
        let telling = runs_of[function].iter().map(|run| &sharers[run]).filter(|all| all.len() < MOST_SHARERS);
        telling.flatten().for_each(|&other| pulls[other] += shares[other]);
    }
    order
}

struct Renumbering {
    /// The old place of each body.
    order: Vec<usize>,
    /// The new index of each function, imports included.
    numbers: Vec<u32>,
    /// How many each body has, by its old place.
    parameters: Vec<usize>,
}

impl Reencode for Renumbering {
    type Error = Infallible;

    fn function_index(&mut self, old: u32) -> Result<u32, reencode::Error> {
        Ok(self.numbers[old as usize])
    }

    fn parse_function_section(
        &mut self,
        out: &mut FunctionSection,
        section: FunctionSectionReader,
    ) -> Result<(), reencode::Error> {
        let types = section.into_iter().collect::<Result<Vec<_>, _>>()?;
        self.order.iter().for_each(|&old| _ = out.function(types[old]));
        Ok(())
    }

    fn parse_code_section(&mut self, out: &mut CodeSection, section: CodeSectionReader) -> Result<(), reencode::Error> {
        let bodies = section.into_iter().collect::<Result<Vec<_>, _>>()?;
        for old in self.order.clone() {
            let parameters = self.parameters[old];
            out.function(&locals::by_use(self, &bodies[old], parameters)?);
        }
        Ok(())
    }

    fn parse_custom_section(&mut self, _: &mut Module, _: CustomSectionReader) -> Result<(), reencode::Error> {
        Ok(())
    }
}
