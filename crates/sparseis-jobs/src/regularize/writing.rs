//! Writing the traces in their order.

use ndarray::Array2;
use sparseis_io::{Output, Reader, Writer};

use super::headers::{Headers, Slot};
use super::plan::Plan;
use super::views::Views;
use crate::error::Result;
use crate::observer::{Observer, tell};

/// Gives the weighted sum of the patches at a target, or zeros if none covers it.
pub(super) type Sum<'a> = &'a mut dyn FnMut(usize) -> Result<Vec<f32>>;

pub(super) struct Writing<'a> {
    plan: &'a Plan,
    reader: &'a Reader,
    like: Option<&'a Reader>,
    headers: Headers<'a>,
}

impl<'a> Writing<'a> {
    pub(super) fn new(
        plan: &'a Plan,
        reader: &'a Reader,
        like: Option<&'a Reader>,
    ) -> Result<Self> {
        let headers = Headers::new(&plan.layout, reader, like, plan.keep_input)?;
        Ok(Self { plan, reader, like, headers })
    }

    pub(super) fn start(&self, output: &Output) -> Result<Writer> {
        let Self { plan, reader, like, headers } = self;
        [*reader].into_iter().chain(*like).try_for_each(|input| output.check(input))?;
        let shape = [plan.slots.len(), plan.layout.live.samples()];
        Ok(Writer::derived(
            output,
            &shape,
            reader.info().dt,
            like.unwrap_or(reader),
            &headers.text(),
        )?)
    }

    /// Gives the writer the traces that it wants, and finishes it.
    pub(super) fn write(
        &self,
        mut writer: Writer,
        sum: Sum,
        observer: &dyn Observer,
    ) -> Result<()> {
        for at in writer.wanted() {
            if at % 1024 == 0 {
                tell(observer, 1.0)?;
            }
            let slot = self.plan.slots[at];
            let is_live =
                !matches!(slot, Slot::Target(own) if self.plan.made.binary_search(&own).is_err());
            writer.write(&self.headers.of(slot, at + 1, is_live)?, &self.trace(slot, sum)?)?;
        }
        Ok(writer.finish()?)
    }

    pub(super) fn trace(&self, slot: Slot, sum: Sum) -> Result<Vec<f32>> {
        let (reader, layout) = (self.reader, &self.plan.layout);
        match (layout.member(slot), slot) {
            (None, Slot::Target(target)) => sum(target),
            (Some(member), _) | (_, Slot::Input(member)) => {
                Ok(layout.live.select(&[member]).read(reader)?.into_raw_vec_and_offset().0)
            }
        }
    }

    pub(super) fn views(&self, sum: Sum) -> Result<Views> {
        let (reader, Plan { layout, made, .. }) = (self.reader, self.plan);
        let ((folds, bin), gather) = (layout.folds(made), layout.gather(made));
        let mut gathers =
            [0, 1].map(|_| Array2::zeros((gather.targets.len(), layout.live.samples())));
        for (row, (&target, member)) in gather.targets.iter().zip(&gather.members).enumerate() {
            for (side, slot) in
                [member.map(Slot::Input), Some(Slot::Target(target))].into_iter().enumerate()
            {
                if let Some(slot) = slot {
                    gathers[side].row_mut(row).assign(&ndarray::aview1(&self.trace(slot, sum)?));
                }
            }
        }
        Ok(Views {
            folds,
            bin,
            gathers,
            gather: gather.name,
            dt: reader.info().dt,
            delay: layout.live.delay(),
        })
    }
}
