//! Encoding the few x86-64 instructions that circuits need.
//!
//! A routine takes, by the System V convention: its memory in `rdi`, the symbols of the first step in
//! `rsi`, the number of steps (at least 1) in `rdx`, and the number of earlier steps times 32 in `rcx`.

use super::graph::{Op, Width};
use crate::engine::avx2::VECTOR;

/// One of `ymm0` to `ymm15`.
pub type Ymm = u8;
pub const YMM_COUNT: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Ymm(Ymm),
    /// A vector of the routine's memory.
    Slot(usize),
    Symbols {
        previous: bool,
    },
    /// The vector that was this step's `delay` steps ago, in the ring of `length` slots from `start`.
    Ring {
        start: usize,
        length: usize,
        delay: usize,
    },
}

/// The opcode maps `0F` and `0F38`.
const MAP_0F: u8 = 1;
const MAP_0F38: u8 = 2;

#[derive(Default)]
pub struct Assembler {
    code: Vec<u8>,
    loop_start: usize,
}

impl Assembler {
    pub fn apply(&mut self, op: Op, result: Ymm, left: Ymm, right: Operand) {
        let by_width = |width: Width, opcodes: &[u8]| (MAP_0F, opcodes[width as usize]);
        let opcode = match op {
            Op::And => (MAP_0F, 0xdb),                                            // vpand
            Op::AndNot => (MAP_0F, 0xdf),                                         // vpandn
            Op::Or => (MAP_0F, 0xeb),                                             // vpor
            Op::Xor => (MAP_0F, 0xef),                                            // vpxor
            Op::Equal => (MAP_0F, 0x74),                                          // vpcmpeqb
            Op::LookUp => (MAP_0F38, 0x00),                                       // vpshufb
            Op::Add(width) => by_width(width, &[0xfc, 0xfd, 0xfe, 0xd4]),         // vpadd
            Op::Subtract(width) => by_width(width, &[0xf8, 0xf9, 0xfa, 0xfb]),    // vpsub
            Op::AddSaturating(width) => by_width(width, &[0xdc, 0xdd]),           // vpaddus
            Op::Max(width) => [(MAP_0F, 0xde), (MAP_0F38, 0x3e)][width as usize], // vpmaxu
            Op::Min(width) => [(MAP_0F, 0xda), (MAP_0F38, 0x3a), (MAP_0F38, 0x3b)][width as usize], // vpminu
            Op::Greater => (MAP_0F38, 0x37),                                      // vpcmpgtq
            Op::Low(width) => by_width(width, &[0x60, 0x61, 0x62]),               // vpunpckl
            Op::High(width) => by_width(width, &[0x68, 0x69, 0x6a]),              // vpunpckh
        };
        self.vex(opcode, result, left, right);
    }

    /// `vmovdqa`
    pub fn load(&mut self, result: Ymm, source: Operand) {
        self.vex((MAP_0F, 0x6f), result, 0, source);
    }

    /// `vmovdqa`
    pub fn store(&mut self, target: Operand, source: Ymm) {
        match target {
            Operand::Ymm(target) if target == source => {}
            Operand::Ymm(target) => self.load(target, Operand::Ymm(source)),
            _ => self.vex((MAP_0F, 0x7f), source, 0, target),
        }
    }

    pub fn start_loop(&mut self) {
        self.loop_start = self.code.len();
    }

    pub fn end_loop(&mut self) {
        self.code.extend([0x48, 0x83, 0xc6, VECTOR as u8]); // add rsi, 32
        self.code.extend([0x48, 0x83, 0xc1, VECTOR as u8]); // add rcx, 32
        self.code.extend([0x48, 0xff, 0xca]); // dec rdx
        let end = self.code.len() + 6;
        self.with_constant(&[0x0f, 0x85], self.loop_start as i32 - end as i32); // jnz
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.code.extend([0xc5, 0xf8, 0x77, 0xc3]); // vzeroupper, ret
        self.code
    }

    /// An instruction with the three-byte prefix `VEX.256.66`.
    fn vex(&mut self, (map, opcode): (u8, u8), register: Ymm, extra: Ymm, operand: Operand) {
        let bytes = |vectors: usize| (vectors * VECTOR) as i32;
        if let Operand::Ring { length, delay, .. } = operand {
            self.with_constant(&[0x8d, 0x81], -bytes(delay)); // lea eax, [rcx - …]
            self.with_constant(&[0x25], bytes(length - 1)); // and eax, …
        }
        let base = if let Operand::Ymm(ymm) = operand { ymm } else { 0 };
        let inverted = !((register >> 3) << 7 | (base >> 3) << 5) & 0xe0;
        self.code.extend([0xc4, inverted | map, (!extra & 0xf) << 3 | 0b101, opcode]);
        let field = (register & 7) << 3;
        match operand {
            Operand::Ymm(ymm) => self.code.push(0xc0 | field | ymm & 7),
            Operand::Slot(slot) => self.with_constant(&[0x87 | field], bytes(slot)), // [rdi + …]
            Operand::Symbols { previous } => self.with_constant(&[0x86 | field], -bytes(previous.into())), // [rsi - …]
            Operand::Ring { start, .. } => self.with_constant(&[0x84 | field, 0x07], bytes(start)), // [rdi + rax + …]
        }
    }

    fn with_constant(&mut self, start: &[u8], constant: i32) {
        self.code.extend(start.iter().chain(&constant.to_le_bytes()));
    }
}
