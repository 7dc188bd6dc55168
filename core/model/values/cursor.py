"""This tells which plan of which day is looked at.

It is kept apart from the data, so moving it is never an edit.
"""

from dataclasses import dataclass

from core.model.values.tree import Day, Plan, ProjectTree


@dataclass(frozen=True, slots=True)
class Cursor:
    """This tells which plan of which day is in view.

    It holds the ids of the plans that have been looked at, the latest first.

    Ids of plans that are gone are passed over, so a cursor stays valid through any edit of its
    tree.
    """

    trail: tuple[str, ...] = ()

    def at(self, plan_id: str) -> "Cursor":
        """Return the cursor moved to a plan."""
        return Cursor((plan_id, *(other for other in self.trail if other != plan_id)))

    def day_in(self, tree: ProjectTree) -> Day:
        """Return the day that was looked at last, or else the first."""
        days = {plan.id: day for day in tree.days for plan in day.plans}
        return next((days[plan_id] for plan_id in self.trail if plan_id in days), tree.days[0])

    def plan_in(self, day: Day) -> Plan:
        """Return the day's plan that was looked at last, or else its first."""
        plans = {plan.id: plan for plan in day.plans}
        return next((plans[plan_id] for plan_id in self.trail if plan_id in plans), day.plans[0])

    def positions(self, tree: ProjectTree) -> tuple[int, list[int]]:
        """Return the number of the day in view and, for each day, that of its plan.

        Unlike ids, these can be saved.
        """
        in_view = self.day_in(tree)
        day_number = next(number for number, day in enumerate(tree.days) if day is in_view)
        plan_numbers = [
            [plan.id for plan in day.plans].index(self.plan_in(day).id) for day in tree.days
        ]
        return day_number, plan_numbers
