//! The weighted automaton itself.

use dashu_int::UBig;

pub type State = u32;
pub type Symbol = u32;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Edge {
    pub symbol: Symbol,
    pub target: State,
    pub weight: UBig,
}

/// Maps a word to the sum, over its paths, of the product of the initial, edge and final weights.
///
/// The three vectors have one entry for each state. After [`Automaton::tidy`], and in whatever an
/// operation returns, a state's edges are sorted by symbol and target, distinct, and not zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Automaton {
    pub initial: Vec<UBig>,
    pub edges: Vec<Vec<Edge>>,
    pub finals: Vec<UBig>,
}

impl Automaton {
    /// The number of states. A trim automaton with none is the zero function.
    pub fn len(&self) -> usize {
        self.edges.len()
    }

    pub fn is_empty(&self) -> bool {
        self.edges.is_empty()
    }

    pub fn edge_count(&self) -> usize {
        self.edges.iter().map(Vec::len).sum()
    }

    pub fn add_state(&mut self) -> State {
        self.initial.push(UBig::ZERO);
        self.finals.push(UBig::ZERO);
        self.edges.push(Vec::new());
        (self.edges.len() - 1) as State
    }

    pub fn add_edge(&mut self, source: State, symbol: Symbol, target: State, weight: UBig) {
        self.edges[source as usize].push(Edge { symbol, target, weight });
    }

    /// Sorts each state's edges, adds up parallel ones and drops those of weight zero.
    pub fn tidy(&mut self) {
        self.edges.iter_mut().for_each(tidy_edges);
    }

    /// The edges that leave `state` on `symbol`.
    pub fn step(&self, state: State, symbol: Symbol) -> &[Edge] {
        let edges = &self.edges[state as usize];
        let rest = &edges[edges.partition_point(|edge| edge.symbol < symbol)..];
        &rest[..rest.iter().take_while(|edge| edge.symbol == symbol).count()]
    }

    /// The row vector after one more symbol.
    pub fn advance(&self, vector: &[UBig], symbol: Symbol) -> Vec<UBig> {
        let mut next = vec![UBig::ZERO; self.len()];
        for (state, weight) in support(vector) {
            for edge in self.step(state, symbol) {
                next[edge.target as usize] += weight * &edge.weight;
            }
        }
        next
    }

    pub fn value(&self, word: impl IntoIterator<Item = Symbol>) -> UBig {
        let vector =
            word.into_iter().fold(self.initial.clone(), |vector, symbol| self.advance(&vector, symbol));
        vector.iter().zip(&self.finals).map(|(x, y)| x * y).sum()
    }

    /// The automaton of the mirror image, with the same state numbers.
    pub fn reversed(&self) -> Automaton {
        let mut edges = vec![Vec::new(); self.len()];
        for (source, out) in (0..).zip(&self.edges) {
            for edge in out {
                edges[edge.target as usize].push(Edge { target: source, ..edge.clone() });
            }
        }
        edges.iter_mut().for_each(tidy_edges);
        Automaton { initial: self.finals.clone(), edges, finals: self.initial.clone() }
    }
}

/// The states where a vector is not zero, with their weights.
pub fn support(vector: &[UBig]) -> impl Iterator<Item = (State, &UBig)> {
    (0..).zip(vector).filter(|(_, weight)| !weight.is_zero())
}

pub(super) fn tidy_edges(edges: &mut Vec<Edge>) {
    edges.sort_unstable_by_key(|edge| (edge.symbol, edge.target));
    edges.dedup_by(|next, kept| {
        let parallel = (next.symbol, next.target) == (kept.symbol, kept.target);
        if parallel {
            kept.weight += &next.weight;
        }
        parallel
    });
    edges.retain(|edge| !edge.weight.is_zero());
}
