"""The words in a column that tells the status of an order, an operation, a machine or a task."""

from scenarios.formats.vocabulary import spellings

HEADERS = r"status|^state$|^(is)?(active|enabled|working|open|workday)$|zustand|statut|^[ée]tat$|estado|状态"
# A row with one of these still counts.
LIVE = spellings(
    """open, new, planned, released, firm, confirmed, scheduled, pending, queued, waiting, ready, created, approved,
    not started, in progress, started, wip, active, available, running, operational, idle, busy, up, ok, online, true,
    yes, y, 1, offen, geplant, freigegeben, aktiv, ouvert, planifié, lancé, en cours, actif, abierto, abierta,
    pendiente, activo, 未开始, 进行中, 正常"""
)
CANCELLED = spellings(
    """cancelled, canceled, void, deleted, rejected, inactive, retired, scrapped, decommissioned, obsolete, false, no,
    n, 0, storniert, gelöscht, inaktiv, annulé, annulée, inactif, cancelado, cancelada, anulado, anulada,
    已取消, 停用"""
)
DONE = spellings(
    """done, complete, completed, finished, closed, shipped, delivered, teco, erledigt, abgeschlossen, fertig,
    terminé, terminée, clôturé, cerrado, cerrada, completado, terminado, 已完成, 已关闭"""
)
