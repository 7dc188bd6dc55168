"""Why a result is no better: settings that were not met, and rules that hold it back."""
