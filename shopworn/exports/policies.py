"""What a user's policy or planner is written against."""

from optimizer.planners.context import Planner, PlannerContext
from optimizer.planners.own import PlannerError
from sim.engines.simpy.view import MachineView, ShopView
from sim.protocol.policy import AddPM, Context, DropPM, Event, Policy, PolicyError, Replan, Waiting
