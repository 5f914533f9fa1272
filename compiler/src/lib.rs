//! Takt's compiler: Structured Text and SCL to machine code.

mod address;
mod analysis;
mod arena;
mod cache;
mod calendar;
mod check;
mod codegen;
mod compile;
mod diagnostic;
mod dialect;
mod ir;
mod limits;
mod lower;
mod machine;
mod name;
mod program;
mod reuse;
mod source;
mod symbols;
mod syntax;
mod typed;
mod types;

pub use address::{Addressing, Area};
pub use analysis::{Analysis, Completion, Hover, Kind, Outline, VariableUse, analyse};
pub use cache::CodeCache;
pub use calendar::Civil;
pub use compile::{Compilation, Goal, Options, compile};
pub use diagnostic::{Code, Diagnostic, Severity};
pub use dialect::Dialect;
pub use machine::{Call, Cause, Fault, Host, Interrupter, IntrinsicFn, Library, Machine};
pub use program::{Entry, Program, Task, Test, Trigger};
pub use source::{DecodeError, FileId, Location, Role, SourceFile, Sources, Span, decode_text};
pub use symbols::{AnyPointer, DataBlock, Literal, Number, Root, RootKind, Symbols, Value, Variable};
pub use symbols::{from_windows_1252, to_windows_1252};
pub use syntax::ast::Retention;
pub use types::{Bounds, Elementary, Enumeration, Field, Layout, Record, RecordKind, Section, Type, TypeId, Types};
