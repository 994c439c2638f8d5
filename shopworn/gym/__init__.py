"""The shop as a Gymnasium environment, which importing this registers as `shopworn/Shop-v0`.

docs/researchers.md is the guide.
"""

try:
    import gymnasium
except ModuleNotFoundError as error:
    raise ModuleNotFoundError('shopworn.gym needs Gymnasium. Install it with: pip install "shopworn[gym]"') from error

from shopworn.gym.environment import ShopEnv, as_policy
from sim.protocol.agents import COMPONENT_FEATURES, OPERATION_FEATURES, SHOP_FEATURES

__all__ = ["COMPONENT_FEATURES", "ID", "OPERATION_FEATURES", "SHOP_FEATURES", "ShopEnv", "as_policy"]

ID = "shopworn/Shop-v0"

if ID not in gymnasium.registry:
    gymnasium.register(ID, entry_point="shopworn.gym:ShopEnv")
