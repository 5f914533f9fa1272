//! Who calls whom.

use super::{FunctionId, Module};

pub(super) struct CallGraph {
    /// What the entries and the kept functions reach. Callees come first, except within a cycle.
    pub order: Vec<FunctionId>,
    /// By function: whether it can reach itself.
    pub recursive: Vec<bool>,
    /// By function: the places that call it.
    pub call_count: Vec<u32>,
}

/// Tarjan's search for strongly connected components.
struct Search<'a> {
    module: &'a Module,
    graph: CallGraph,
    /// Each function's position on `stack` plus one; 0 before it is visited, and `usize::MAX` after its component.
    position: Vec<usize>,
    stack: Vec<FunctionId>,
}

impl CallGraph {
    pub fn new(module: &Module) -> CallGraph {
        let count = module.functions.len();
        let graph = CallGraph { order: Vec::new(), recursive: vec![false; count], call_count: vec![0; count] };
        let mut search = Search { module, graph, position: vec![0; count], stack: Vec::new() };
        for root in roots(module) {
            search.visit(root);
        }
        search.graph
    }
}

pub(super) fn roots(module: &Module) -> impl Iterator<Item = FunctionId> {
    let kept = (0..).map(FunctionId).zip(&module.functions).filter(|(_, function)| function.keep);
    module.entries.iter().copied().chain(kept.map(|(id, _)| id))
}

impl Search<'_> {
    /// Gives the lowest position on the stack that `id` reaches.
    fn visit(&mut self, id: FunctionId) -> usize {
        let index = id.0 as usize;
        if self.position[index] != 0 {
            return self.position[index];
        }
        self.stack.push(id);
        let position = self.stack.len();
        self.position[index] = position;
        let mut lowest = usize::MAX;
        for (callee, _) in self.module.functions[index].calls() {
            self.graph.call_count[callee.0 as usize] += 1;
            lowest = lowest.min(self.visit(callee));
        }
        self.graph.recursive[index] = lowest <= position;
        if lowest < position {
            return lowest;
        }
        for member in self.stack.drain(position - 1..).rev() {
            self.position[member.0 as usize] = usize::MAX;
            self.graph.order.push(member);
        }
        usize::MAX
    }
}
