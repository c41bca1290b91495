//! Moves what was learned towards a few new examples, without the old ones.

use super::classifier::Fitted;
use super::examples::Examples;
use super::matrix::Matrix;
use super::recipe::Learned;

/// The old mean of a class counts for as much as this many new windows.
const OLD_WINDOWS: f64 = 25.0;
/// How far a short new repetition may lie from its class by chance, as a multiple of the variance within classes. A
/// change far larger than this, such as another amplifier gain, is believed nearly whole.
const CHANCE_VARIANCE: f64 = 3.0;
/// A direction in which the classes have moved may move again, so this share of the change joins the covariance.
const CHANGE_IN_COVARIANCE: f64 = 0.25;
/// The old covariance fits the new placement less exactly.
const LEAST_SHRINKAGE: f64 = 0.3;

/// Every feature has moved `share` of the way to another one, as when a ring turns by part of an electrode.
#[derive(Debug, Clone)]
pub struct Blend {
    /// For each position in the whole feature vector, the position that it moves towards.
    pub towards: Vec<usize>,
    pub share: f64,
}

impl Learned {
    /// `new` holds whole feature vectors, of some or all classes. Only the `usable` features of them are believed.
    pub fn adapt(&mut self, new: &Examples, usable: impl Fn(usize) -> bool, blend: Option<Blend>) {
        let has_means = matches!(self.classifier, Fitted::Lda(_) | Fitted::Qda(_) | Fitted::NaiveBayes(_));
        if let Some(blend) = blend.filter(|_| has_means) {
            self.blend(&blend);
        }
        let (counts, old) = (new.counts(), self.summary.means.clone());
        let seen: Vec<usize> = (0..new.classes).filter(|&class| counts[class] > 0).collect();
        let found = new.with_columns(&self.columns).class_means().centred(&self.offset);
        let changes = Matrix::from_fn(seen.len(), old.ncols(), |row, at| {
            if usable(self.columns[at]) { found[(seen[row], at)] - old[(seen[row], at)] } else { 0.0 }
        });
        let (common, within) = (changes.column_means(), self.summary.variances.column_means());
        let surprise = |at: usize| {
            changes.column(at).fold(0.0, |sum, change| sum + change * change) / seen.len() as f64 / within[at]
        };
        let beyond_chance: Vec<f64> =
            (0..old.ncols()).map(|at| (1.0 - CHANCE_VARIANCE / surprise(at)).max(0.0)).collect();
        // What a few classes share says less about the others than what many share.
        let shared = seen.len() as f64 / (seen.len() as f64 + 2.0);
        if !has_means {
            return self.offset.iter_mut().zip(&common).for_each(|(offset, common)| *offset += shared * common);
        }
        self.summary.means = Matrix::from_fn(old.nrows(), old.ncols(), |class, at| {
            let belief = (counts[class] as f64 / (counts[class] as f64 + OLD_WINDOWS)).max(beyond_chance[at]);
            old[(class, at)] + seen.binary_search(&class).map_or(shared * common[at], |row| belief * changes[(row, at)])
        });
        let through =
            |rows: &Matrix| self.transforms.iter().fold(rows.clone(), |rows, transform| transform.apply_to_rows(&rows));
        let means = through(&self.summary.means);
        let changes = through(&changes).centred(through(&Matrix::zeros(1, old.ncols())).row(0));
        match &mut self.classifier {
            Fitted::Lda(fitted) => {
                for block in &mut fitted.blocks {
                    let scatter = changes.select_columns(&block.columns).scatter();
                    block.covariance.scaled_add(CHANGE_IN_COVARIANCE / seen.len() as f64, &*scatter);
                }
                (fitted.means, fitted.shrinkage) = (means, fitted.shrinkage.max(LEAST_SHRINKAGE));
            }
            Fitted::Qda(classes) => {
                classes.iter_mut().zip(means.rows()).for_each(|(class, mean)| class.mean = mean.to_vec())
            }
            Fitted::NaiveBayes(fitted) => fitted.means = means,
            _ => {}
        }
        self.held_out_confusion.clear();
    }

    fn blend(&mut self, Blend { towards, share }: &Blend) {
        let position = |at: usize| self.columns.binary_search(&towards[self.columns[at]]).unwrap_or(at);
        let other: Vec<usize> = (0..self.columns.len()).map(position).collect();
        for matrix in [&mut self.summary.means, &mut self.summary.variances] {
            *matrix = (&**matrix * (1.0 - share) + &*matrix.select_columns(&other) * *share).into();
        }
        if let Fitted::Lda(fitted) = &mut self.classifier
            && let ([block], true) = (&mut fitted.blocks[..], self.transforms.is_empty())
        {
            let turned = block.covariance.select_rows(&other).select_columns(&other);
            block.covariance = (&*block.covariance * (1.0 - share) + &*turned * *share).into();
        }
    }
}
