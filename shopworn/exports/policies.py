"""What a user's policy or planner is written against."""

from optimizer.planners.context import Planner, PlannerContext
from optimizer.planners.own import PlannerError
from sim.engines.simpy.policy import Policy
from sim.engines.simpy.view import ComponentView, MachineView, ShopView
from sim.protocol.policy import AddInspection, AddPM, Context, DropPM, Event, PolicyError, Replan, Waiting
