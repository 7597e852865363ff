from analysis.models.notation import model_name

__all__ = ["model_name"]
