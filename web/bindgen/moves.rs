//! Copies and fills short runs of memory with plain loads and stores.
//!
//! Code that is compiled for size moves each struct with `memory.copy`, which leaves WebAssembly for the engine's own
//! code and takes many times as long as the move.

use std::convert::Infallible;
use std::error::Error;

use wasm_encoder::reencode::{self, Reencode, utils};
use wasm_encoder::{
    BlockType, CodeSection, Function, FunctionSection, InstructionSink, MemArg, Module, TypeSection, ValType,
};
use wasmparser::{
    CodeSectionReader, FunctionBody, FunctionSectionReader, Operator, Parser, Payload, TypeRef, TypeSectionReader,
};

/// The bytes of a vector register.
const VECTOR: u32 = 16;

/// A copy of a fixed length up to this gets a function of its own.
const LONGEST: u32 = 288;

/// A run of any other length is moved by its two ends, if one of these lengths covers half of it or more.
const ENDS: [u32; 4] = [16, 32, 8, 64];

/// The parameters of each helper, in the order of the instruction that it stands for.
const TO: u32 = 0;
const FROM: u32 = 1;
const LENGTH: u32 = 2;

#[derive(Clone, Copy, PartialEq)]
enum Helper {
    FixedCopy(u32),
    Copy,
    Fill,
}

enum Step<'a> {
    Kept(Operator<'a>),
    Call(Helper),
}

/// The same module, with a call to a new function in place of each `memory.copy` and `memory.fill`.
pub fn shortened(wasm: &[u8]) -> Result<Vec<u8>, Box<dyn Error>> {
    let mut rewriting = Rewriting { types: 0, functions: 0, helpers: Vec::new() };
    for payload in Parser::new(0).parse_all(wasm) {
        match payload? {
            Payload::TypeSection(types) => rewriting.types = types.count(),
            Payload::ImportSection(imports) => {
                let functions = imports.into_imports().flatten().filter(|item| matches!(item.ty, TypeRef::Func(_)));
                rewriting.functions += u32::try_from(functions.count())?;
            }
            Payload::CodeSectionEntry(body) => {
                rewriting.functions += 1;
                for step in steps(&body)? {
                    if let Step::Call(helper) = step
                        && !rewriting.helpers.contains(&helper)
                    {
                        rewriting.helpers.push(helper);
                    }
                }
            }
            _ => {}
        }
    }
    let mut module = Module::new();
    rewriting.parse_core_module(&mut module, Parser::new(0), wasm)?;
    Ok(module.finish())
}

fn steps<'a>(body: &FunctionBody<'a>) -> wasmparser::Result<Vec<Step<'a>>> {
    let mut steps = Vec::new();
    for operator in body.get_operators_reader()? {
        let step = match (operator?, steps.last()) {
            (Operator::MemoryCopy { .. }, Some(&Step::Kept(Operator::I32Const { value })))
                if (VECTOR..=LONGEST).contains(&value.cast_unsigned()) =>
            {
                steps.pop();
                Step::Call(Helper::FixedCopy(value.cast_unsigned()))
            }
            (Operator::MemoryCopy { .. }, _) => Step::Call(Helper::Copy),
            (Operator::MemoryFill { .. }, _) => Step::Call(Helper::Fill),
            (other, _) => Step::Kept(other),
        };
        steps.push(step);
    }
    Ok(steps)
}

impl Helper {
    fn code(self) -> Function {
        let mut function = Function::new([]);
        let mut code = function.instructions();
        if let Self::FixedCopy(length) = self {
            let starts = (0..length).step_by(VECTOR as usize).map(|start| (start.min(length - VECTOR), false));
            self.write(&mut code, VECTOR, &Vec::from_iter(starts));
        } else {
            for end in ENDS {
                let width = end.min(VECTOR);
                let starts = (0..end).step_by(width as usize).flat_map(|start| [(start, false), (start + width, true)]);
                let end = end.cast_signed();
                code.local_get(LENGTH).i32_const(end).i32_sub().i32_const(end).i32_le_u().if_(BlockType::Empty);
                self.write(&mut code, width, &Vec::from_iter(starts));
                code.return_().end();
            }
            code.local_get(TO).local_get(FROM).local_get(LENGTH);
            _ = if self == Self::Fill { code.memory_fill(0) } else { code.memory_copy(0, 0) };
        }
        code.end();
        function
    }

    /// Writes `width` bytes at each start, which counts back from the end of the run if it is marked. All are loaded
    /// before any is stored, since the two runs may overlap.
    fn write(self, code: &mut InstructionSink, width: u32, starts: &[(u32, bool)]) {
        let at = |start: u32, is_back: bool| MemArg {
            offset: if is_back { 0 } else { start.into() },
            align: 0,
            memory_index: 0,
        };
        for &(start, is_back) in starts {
            let address = |code: &mut InstructionSink, run: u32| {
                code.local_get(run);
                if is_back {
                    code.local_get(LENGTH).i32_add().i32_const(start.cast_signed()).i32_sub();
                }
            };
            address(code, TO);
            if self == Self::Fill {
                code.local_get(FROM).i8x16_splat();
            } else {
                address(code, FROM);
                _ = if width == VECTOR {
                    code.v128_load(at(start, is_back))
                } else {
                    code.v128_load64_zero(at(start, is_back))
                };
            }
        }
        for &(start, is_back) in starts.iter().rev() {
            _ = if width == VECTOR {
                code.v128_store(at(start, is_back))
            } else {
                code.v128_store64_lane(at(start, is_back), 0)
            };
        }
    }
}

struct Rewriting {
    /// How many the module has of its own; the new ones follow.
    types: u32,
    functions: u32,
    helpers: Vec<Helper>,
}

impl Reencode for Rewriting {
    type Error = Infallible;

    fn parse_type_section(&mut self, out: &mut TypeSection, section: TypeSectionReader) -> Result<(), reencode::Error> {
        utils::parse_type_section(self, out, section)?;
        out.ty().function([ValType::I32; 2], []);
        out.ty().function([ValType::I32; 3], []);
        Ok(())
    }

    fn parse_function_section(
        &mut self,
        out: &mut FunctionSection,
        section: FunctionSectionReader,
    ) -> Result<(), reencode::Error> {
        utils::parse_function_section(self, out, section)?;
        for helper in &self.helpers {
            out.function(self.types + u32::from(!matches!(helper, Helper::FixedCopy(_))));
        }
        Ok(())
    }

    fn parse_code_section(&mut self, out: &mut CodeSection, section: CodeSectionReader) -> Result<(), reencode::Error> {
        for body in section {
            let body = body?;
            let mut function = self.new_function_with_parsed_locals(&body)?;
            for step in steps(&body)? {
                match step {
                    Step::Kept(operator) => _ = function.instruction(&self.instruction(operator)?),
                    Step::Call(helper) => {
                        let before = self.helpers.iter().take_while(|&&other| other != helper).count();
                        function.instructions().call(self.functions + before as u32);
                    }
                }
            }
            out.function(&function);
        }
        self.helpers.iter().for_each(|helper| _ = out.function(&helper.code()));
        Ok(())
    }
}
