//! A function of a position as a bimachine: a table by the prefix `w[..i]` and the suffix `w[i..]`.

use dashu_int::UBig;
use itertools::Itertools;

use super::Cases;
use super::adjacent::conjunction;
use super::dfa::{self, Dfa, numbered};
use super::language::{Side, is_among};
use crate::automata::{Automaton, Sparse, Symbol, sparse};
use crate::budget::{Bounded, Budget};
use crate::hash::Map;
use crate::program::{AmountKind, Argument, Condition, Point, Range};
use crate::rewrite::build;
use crate::rewrite::fit::Word;
use crate::rewrite::workshop::Workshop;

pub struct Table {
    /// For the prefix and for the suffix, which is read backwards: the automaton and each state's line.
    pub sides: [(Dfa, Vec<usize>); 2],
    /// By row and column, a place in `values`. No two rows are equal, and no two columns.
    cells: Vec<Vec<usize>>,
    /// The first is 0.
    pub values: Vec<UBig>,
}

/// Rows and columns, sorted.
type Rectangle = [Vec<usize>; 2];

/// A table with more rectangles than this is not worth regexes.
const FEW_RECTANGLES: usize = 24;
const FEW_CELLS: usize = 400;

impl Table {
    /// `None` if either side takes more than `most` states.
    pub fn of(
        positions: &Automaton,
        classes: Symbol,
        most: usize,
        budget: &Budget,
    ) -> Bounded<Option<Table>> {
        let mirror = positions.reversed();
        let forward = |vector: &Sparse, symbol| dfa::advance(positions, vector, 2 * symbol);
        // What the suffix is worth with no mark, and with its first letter marked.
        let backward = |[plain, _]: &[Sparse; 2], symbol| {
            [0, 1].map(|mark| dfa::advance(&mirror, plain, 2 * symbol + mark))
        };
        let Some((left, prefixes)) = Dfa::orbit(sparse(&positions.initial), classes, most, budget, forward)?
        else {
            return Ok(None);
        };
        let Some((right, suffixes)) =
            Dfa::orbit([sparse(&mirror.initial), Vec::new()], classes, most, budget, backward)?
        else {
            return Ok(None);
        };
        let (suffix_numbers, suffixes) = numbered(suffixes.into_iter().map(|[_, marked]| marked));
        budget.reserve(prefixes.len() * suffixes.len() * 64)?;
        let products =
            prefixes.iter().cartesian_product(&suffixes).map(|(prefix, suffix)| dfa::dot(prefix, suffix));
        let (labels, values) = numbered([UBig::ZERO].into_iter().chain(products));
        let (row_numbers, rows) = numbered(labels[1..].chunks(suffixes.len()));
        let (column_numbers, columns) =
            numbered((0..suffixes.len()).map(|at| rows.iter().map(|row| row[at]).collect_vec()));
        let column_numbers = suffix_numbers.iter().map(|&suffix| column_numbers[suffix]).collect_vec();
        let cells = (0..rows.len()).map(|row| columns.iter().map(|column| column[row]).collect()).collect();
        let sides = [left.minimal(&row_numbers, budget)?, right.minimal(&column_numbers, budget)?];
        Ok(Some(Table { sides, cells, values }))
    }

    /// Roughly how many tokens it takes by numbers.
    pub fn size(&self) -> usize {
        let edges = self.sides.iter().map(|(dfa, _)| dfa.len() * dfa.next[0].len()).sum::<usize>();
        40 + 5 * edges + 6 * self.cells.iter().flatten().filter(|&&label| label != 0).count()
    }

    /// The place in `values` for each position of a word.
    pub fn labels(&self, word: &Word) -> Vec<usize> {
        let [(left, rows), (right, columns)] = &self.sides;
        let (before, after) = (left.run(word.iter().copied()), right.run(word.iter().rev().copied()));
        (0..word.len()).map(|at| self.cells[rows[before[at]]][columns[after[word.len() - at]]]).collect()
    }

    /// The automaton over `2 × class + mark` of the positions with this label.
    pub fn positions(&self, label: usize) -> Automaton {
        let [(left, rows), (right, columns)] = &self.sides;
        let mut automaton = left.weighted(|_| UBig::ZERO);
        let shift = automaton.append(&right.weighted(|_| UBig::ZERO).reversed());
        automaton.edges.iter_mut().flatten().for_each(|edge| edge.symbol *= 2);
        for (source, row) in (0..).zip(rows) {
            for (target, next) in (shift..).zip(&right.next) {
                for (symbol, _) in
                    (0..).zip(next).filter(|(_, next)| self.cells[*row][columns[**next]] == label)
                {
                    automaton.add_edge(source, 2 * symbol + 1, target, UBig::ONE);
                }
            }
        }
        automaton.trimmed()
    }

    /// Rectangles that hold the label alone, and together all of it.
    fn cover(&self, label: usize, budget: &Budget) -> Bounded<Vec<Rectangle>> {
        let (height, width) = (self.cells.len(), self.cells[0].len());
        let rows_with = |columns: &[usize]| {
            (0..height).filter(|&r| columns.iter().all(|&c| self.cells[r][c] == label)).collect_vec()
        };
        let columns_with = |rows: &[usize]| {
            (0..width).filter(|&c| rows.iter().all(|&r| self.cells[r][c] == label)).collect_vec()
        };
        budget.work((height + width) * height * width / 8)?;
        let by_row = (0..height)
            .map(|row| columns_with(&[row]))
            .unique()
            .map(|columns| [rows_with(&columns), columns]);
        let by_column = (0..width).map(|column| rows_with(&[column])).unique().map(|rows| {
            let columns = columns_with(&rows);
            [rows, columns]
        });
        let mut options = by_row.chain(by_column).collect_vec();
        let (mut covered, mut cover) = (vec![vec![false; width]; height], Vec::new());
        loop {
            budget
                .work(options.iter().map(|[rows, columns]| rows.len() * columns.len()).sum::<usize>() / 8)?;
            let gain = |[rows, columns]: &Rectangle| {
                rows.iter().cartesian_product(columns).filter(|(r, c)| !covered[**r][**c]).count()
            };
            let best = options
                .iter()
                .map(gain)
                .enumerate()
                .filter(|(_, gain)| *gain > 0)
                .max_by_key(|(_, gain)| *gain);
            let Some((best, _)) = best else { return Ok(cover) };
            let [rows, columns] = options.swap_remove(best);
            rows.iter().cartesian_product(&columns).for_each(|(&row, &column)| covered[row][column] = true);
            cover.push([rows, columns]);
        }
    }

    /// Rectangles that do not overlap, by rows or by columns. They are more, but far quicker to find and to prove.
    fn partition(&self, label: usize) -> Vec<Rectangle> {
        let sizes = [self.cells.len(), self.cells[0].len()];
        let by_side = [0, 1].map(|side| {
            let has = |line: usize, other: usize| {
                label == if side == 0 { self.cells[line][other] } else { self.cells[other][line] }
            };
            let mut alike: Map<Vec<usize>, Vec<usize>> = Map::default();
            for line in 0..sizes[side] {
                alike
                    .entry((0..sizes[1 - side]).filter(|&other| has(line, other)).collect())
                    .or_default()
                    .push(line);
            }
            alike.shift_remove(&Vec::new());
            alike
                .into_iter()
                .map(|(others, lines)| if side == 0 { [lines, others] } else { [others, lines] })
                .collect_vec()
        });
        by_side.into_iter().min_by_key(Vec::len).unwrap_or_default()
    }

    /// Each value's rectangles, each written by `side` as one test of the prefix and one of the suffix.
    /// `None` if it cannot, or if the table is large and `must` is false.
    fn cases(
        &self,
        must: bool,
        budget: &Budget,
        mut side: impl FnMut(Side, &[usize]) -> Bounded<Option<Condition>>,
    ) -> Bounded<Option<Cases>> {
        let (mut cases, cells) = (Cases::new(), self.cells.len() * self.cells[0].len());
        let states = self.sides[0].0.len() + self.sides[1].0.len();
        for (label, value) in self.values.iter().enumerate().skip(1) {
            let cover = (cells <= FEW_CELLS).then(|| self.cover(label, budget)).transpose()?;
            let cover = cover.filter(|cover| {
                cover.len() <= FEW_RECTANGLES && (!must || cover.len() * states <= FEW_CELLS)
            });
            let groups = match cover {
                Some(cover) => vec![cover],
                None if must => self.partition(label).into_iter().map(|rectangle| vec![rectangle]).collect(),
                None => return Ok(None),
            };
            budget.work(cells / 8)?;
            for rectangles in groups {
                let mut options = Vec::new();
                for [rows, columns] in rectangles {
                    // The proof is what costs, and a search should know that while it can still choose.
                    budget.work(8 * states)?;
                    let Some(tests) = side(Side::Suffix, &columns)?.zip(side(Side::Prefix, &rows)?) else {
                        return Ok(None);
                    };
                    options.push(conjunction(tests.0.conjuncts().into_iter().chain(tests.1.conjuncts())));
                }
                cases.push((value.clone(), Condition::any(options)));
            }
        }
        Ok(Some(cases))
    }

    pub fn by_regexes(&self, shop: &Workshop) -> Bounded<Option<Cases>> {
        self.cases(false, shop.budget, |side, lines| {
            let (dfa, labels) = &self.sides[side as usize];
            let mut accepting = labels.iter().map(|label| lines.contains(label)).collect_vec();
            // The suffix is never empty, so a test that fails on the empty word alone is no test.
            if side == Side::Suffix && dfa.next.iter().flatten().all(|&state| accepting[state]) {
                accepting[0] = true;
            }
            shop.slice_test(dfa, &accepting, side, &slice(shop, side))
        })
    }

    pub fn by_numbers(&self, shop: &Workshop) -> Bounded<Cases> {
        let numbers = [(Side::Prefix, "prefix_kind", "before"), (Side::Suffix, "suffix_kind", "after")].map(
            |(side, series, name)| {
                let (dfa, labels) = &self.sides[side as usize];
                let number = AmountKind::On(shop.numbering(dfa, labels, side, series), slice(shop, side));
                build::named(name, vec![Argument::Point(Point::at(&shop.index))], number.into())
            },
        );
        let counts = [self.cells.len(), self.cells[0].len()];
        let cases = self.cases(true, shop.budget, |side, lines| {
            Ok(Some(is_among(&numbers[side as usize], lines, counts[side as usize])))
        });
        Ok(cases?.unwrap_or_default())
    }
}

fn slice(shop: &Workshop, side: Side) -> Range {
    match side {
        Side::Prefix => Range { start: Point::ZERO, end: Point::at(&shop.index) },
        Side::Suffix => Range { start: Point::at(&shop.index), end: Point::LEN },
    }
}
