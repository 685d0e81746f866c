//! Terms compiled to a flat list of instructions over registers.

use super::{Graph, Operator, Step, Term};
use rustc_hash::FxHashMap;

struct Instruction {
    operator: Operator,
    left: u32,
    right: u32,
    result: u32,
}

pub struct Program {
    /// The inputs come first. Numbers are in place from the start.
    registers: Vec<f64>,
    instructions: Vec<Instruction>,
    outputs: Vec<u32>,
}

impl Program {
    pub fn new(graph: &Graph, inputs: usize, outputs: &[Term]) -> Self {
        let mut program = Self { registers: vec![0.0; inputs], instructions: Vec::new(), outputs: Vec::new() };
        let mut homes = FxHashMap::default();
        for place in graph.needed_by(outputs) {
            let home = match graph.step(place) {
                Step::Input(input) => input,
                Step::Named(_, inner) => program.home(&homes, inner),
                Step::Apply(operator, left, right) => {
                    let [left, right, result] = [left, right, super::ZERO].map(|term| program.home(&homes, term));
                    program.instructions.push(Instruction { operator, left, right, result });
                    result
                }
            };
            homes.insert(place, home);
        }
        program.outputs = outputs.iter().map(|term| program.home(&homes, *term)).collect();
        program
    }

    fn home(&mut self, homes: &FxHashMap<u32, u32>, term: Term) -> u32 {
        match term {
            Term::Step(place) => homes[&place],
            Term::Number(number) => {
                self.registers.push(number);
                self.registers.len() as u32 - 1
            }
        }
    }

    pub fn run(&self, inputs: &[f64]) -> Vec<f64> {
        let mut registers = self.registers.clone();
        registers[..inputs.len()].copy_from_slice(inputs);
        for &Instruction { operator, left, right, result } in &self.instructions {
            registers[result as usize] = operator.apply(registers[left as usize], registers[right as usize]);
        }
        self.outputs.iter().map(|output| registers[*output as usize]).collect()
    }
}
