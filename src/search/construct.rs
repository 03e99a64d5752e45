#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Construction;
impl Construction {
    pub fn check(&self, _: &crate::Control) -> crate::Result<()> {
        Ok(())
    }
}
