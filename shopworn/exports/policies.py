"""What a user's policy is written against."""

from sim.policy import AddPM, Context, DropPM, Event, Policy, PolicyError, Replan, Waiting
from sim.simpy_engine.view import MachineView, ShopView
