"""The words that tell the status of a work order, a production order, an operation, a machine or a task."""

from scenarios.formats.vocabulary import spellings

HEADERS = r"status|^state$|^(is)?(active|enabled|working|open|workday)$|zustand|statut|^[ée]tat$|estado|状态"
CANCELLED = spellings(
    "cancelled, canceled, cancel, can, void, voided, rejected, declined, duplicate, deleted, dlfl, "
    "storniert, abgebrochen, abgelehnt, gelöscht, verworfen, "
    "annulé, annulée, rejeté, rejetée, refusé, refusée, abandonné, abandonnée, "
    "cancelado, cancelada, anulado, anulada, rechazado, rechazada, 已取消, 取消, 作废, 已作废, 已驳回"
)
NOT_DONE = spellings(
    "open, opened, scheduled, planned, pending, overdue, missed, skipped, deferred, postponed, on hold, hold, "
    "requested, created, draft, approved, assigned, released, waiting, backlog, to do, incomplete, "
    "not done|started|completed|performed, wappr, appr, wsch, wmatl, crtd, rel, "
    "offen, geplant, eingeplant, eröffnet, freigegeben, angelegt, ausstehend, überfällig, verschoben, "
    "zurückgestellt, nicht erledigt|begonnen, "
    "ouvert, ouverte, planifié, planifiée, prévu, prévue, programmé, programmée, en attente, en retard, reporté, "
    "reportée, à faire|planifier, non réalisé|réalisée|commencé|commencée, "
    "abierto, abierta, pendiente, programado, programada, planificado, planificada, planeado, planeada, vencido, "
    "vencida, aplazado, aplazada, en espera, liberada, no realizado|realizada|iniciado|iniciada, "
    "计划中, 已计划, 待处理, 待执行, 未完成, 未开始, 未执行, 已延期, 逾期, 打开"
)
DONE = spellings(
    "closed, close, completed, complete, comp, done, resolved, finished, performed, "
    "shipped, delivered, teco, clsd, cnf, abgeschlossen, erledigt, geschlossen, fertig, durchgeführt, "
    "terminé, terminée, clôturé, clôturée, clos, fermé, fermée, réalisé, réalisée, soldé, soldée, fait, "
    "cerrado, cerrada, completado, completada, terminado, terminada, finalizado, finalizada, realizado, realizada, "
    "ejecutado, ejecutada, 已完成, 完成, 已关闭, 关闭, 已完工"
)
UNDER_WAY = spellings(
    "in progress, inprg, started, wip, in arbeit|bearbeitung, en cours, en curso|proceso, 进行中, 处理中"
)
# These are not done, and may never be.
HELD = spellings("on hold, hold, skipped, deferred, postponed, draft, zurückgestellt, verschoben")
IN_USE = spellings(
    "new, firm, confirmed, queued, ready, active, available, running, operational, idle, busy, up, ok, online, "
    "true, yes, y, 1, aktiv, lancé, actif, activo, 正常"
)
OUT_OF_USE = spellings("inactive, retired, scrapped, decommissioned, obsolete, false, no, n, 0, inaktiv, inactif, 停用")
