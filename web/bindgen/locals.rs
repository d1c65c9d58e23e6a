//! Numbers the locals of all functions alike, so that like code has like bytes.

use wasm_encoder::reencode::{Error, Reencode};
use wasm_encoder::{Function, Instruction, ValType};
use wasmparser::{FunctionBody, Operator};

/// Few functions have more parameters, so nearly all can start their own locals here.
const FIRST_LOCAL: usize = 6;

/// The same function with its most used locals first.
pub fn by_use<R: Reencode>(
    reencoder: &mut R,
    body: &FunctionBody,
    parameters: usize,
) -> Result<Function, Error<R::Error>> {
    let mut types = Vec::new();
    for group in body.get_locals_reader()? {
        let (count, kind) = group?;
        types.extend(std::iter::repeat_n(reencoder.val_type(kind)?, count as usize));
    }
    let operators = body.get_operators_reader()?.into_iter().collect::<Result<Vec<_>, _>>()?;
    let mut uses = vec![0usize; parameters + types.len()];
    for operator in &operators {
        if let Operator::LocalGet { local_index }
        | Operator::LocalSet { local_index }
        | Operator::LocalTee { local_index } = operator
        {
            uses[*local_index as usize] += 1;
        }
    }

    // Each change of type costs bytes, so a type's locals stay together.
    let mut order = Vec::from_iter(0..types.len());
    order.sort_by_key(|&local| (types[local], std::cmp::Reverse(uses[parameters + local])));
    let padding = if types.is_empty() { 0 } else { FIRST_LOCAL.saturating_sub(parameters) };
    let mut numbers: Vec<u32> = (0..).take(uses.len()).collect();
    for (place, local) in order.iter().enumerate() {
        numbers[parameters + local] = (parameters + padding + place) as u32;
    }

    let declared = std::iter::repeat_n(ValType::I32, padding).chain(order.iter().map(|&local| types[local]));
    let mut function = Function::new_with_locals_types(declared);
    for operator in operators {
        let mut instruction = reencoder.instruction(operator)?;
        if let Instruction::LocalGet(local) | Instruction::LocalSet(local) | Instruction::LocalTee(local) =
            &mut instruction
        {
            *local = numbers[*local as usize];
        }
        function.instruction(&instruction);
    }
    Ok(function)
}
