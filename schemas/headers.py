"""The names under which operators keep our columns, and the words that they use for our values."""

import re
import unicodedata
from functools import lru_cache


def _names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(","))


# Some are no columns of a record, but stand in for one: `day`, `month` and `year` for `date`, `engine_serial` for
# `unit_id`, `built` for `in_service`, and `minutes` for `hours`.
HEADER_NAMES = {
    "unit_id": _names(
        "Unit, Unit No, Aircraft, Aircraft ID, Aircraft No, A/C, A/C ID, Asset, Asset ID, 飞机, 飞机编号"
    ),
    "registration": _names(
        "Reg, Reg No, Regn, Rego, Registration No, Registration Mark, Aircraft Reg, Aircraft Registration, "
        "A/C Reg, A/C Registration, Tail, Tail No, Tail ID, N-Number, 注册号, 飞机注册号, 机号, 飞机号, 机尾号, 登记号"
    ),
    "serial": _names(
        "Serial No, S/N, MSN, Manufacturer Serial No, Aircraft Serial No, A/C Serial No, A/C S/N, "
        "序列号, 出厂序号, 生产序号, 飞机序列号"
    ),
    "engine_serial": _names(
        "ESN, Engine Serial, Engine Serial No, Engine S/N, Eng S/N, Engine ID, 发动机序号, 发动机序列号, 发动机编号"
    ),
    "model": _names(
        "Type, Aircraft Type, Aircraft Model, A/C Type, A/C Model, Engine Model, Engine Type, 机型, 型号, 发动机型号"
    ),
    "operator": _names("Airline, Carrier, Operator Name, Operator Code, 运营人, 营运人, 运营商, 航空公司"),
    "in_service": _names(
        "In Service Date, Date In Service, In Service Since, Entry Into Service, EIS, EIS Date, Delivered, "
        "Delivery Date, 投入运营日期, 投入使用日期, 服役日期, 交付日期, 引进日期"
    ),
    "retired": _names("Retired Date, Retired On, Date Retired, Retirement Date, 退役日期, 退出日期"),
    "date": _names(
        "Flight Date, Date of Flight, Reading Date, As Of, As Of Date, Event Date, Occurrence Date, "
        "Date of Occurrence, Defect Date, Date Found, Found On, Report Date, Date Reported, Inspection Date, "
        "Date Inspected, Action Date, Date Done, Completion Date, "
        "日期, 飞行日期, 航班日期, 发生日期, 发现日期, 故障日期, 报告日期, 检查日期, 完成日期"
    ),
    "reported": _names(
        "Reported On, Reported Date, Received, Received On, Received Date, Date Received, Report Received, "
        "Submitted, Submitted On, Submitted Date, Date Submitted, Submission Date, 收到日期, 提交日期, 上报日期"
    ),
    "month": _names("Period, Reporting Month, Reporting Period, Year Month, Month Year, 月份, 年月, 月"),
    "year": _names("Yr, 年份, 年"),
    "day": _names("Day of Month, 日"),
    "built": _names(
        "Build Year, Year Built, Year of Build, Build Date, Date Built, Manufactured, Manufacture Year, Year Mfr, "
        "Year Manufactured, Year of Manufacture, YOM, Manufacture Date, Date of Manufacture, 出厂日期, 制造年份"
    ),
    "minutes": _names(
        "Flight Minutes, Flight Mins, Minutes Flown, Air Minutes, Airborne Minutes, Flight Time (min), "
        "Flight Time (mins), Flight Time (minutes), Air Time (min), Air Time (mins), Air Time (minutes), "
        "Airborne Time (min), Airborne Time (minutes), 飞行分钟"
    ),
    "flight": _names("Flight No, Flt, Flt No, Flight ID, Leg, Leg No, 航班, 航班号"),
    "hours": _names(
        "Hrs, FH, Flight Hours, Flight Hrs, Flt Hours, Flt Hrs, Flying Hours, Hours Flown, Flight Time, "
        "Air Time, Airborne Time, Monthly Hours, Monthly FH, 飞行小时, 飞行小时数, 飞行时间, 空中时间, 小时"
    ),
    "cycles": _names(
        "Cyc, FC, Flight Cycles, Flt Cycles, Cycles Flown, Landings, Ldgs, Monthly Cycles, Monthly FC, "
        "飞行循环, 飞行循环数, 循环, 循环数, 起落, 起落数, 起落次数, 起落架次"
    ),
    "total_hours": _names(
        "TSN, TTSN, TT, TAT, TAH, TFH, TTAF, Total Time, Total Hrs, Total FH, Total Flight Hours, Hours "
        "Total, FH Total, Time Since New, Hours Since New, Cumulative Hours, Cumulative FH, Aircraft Total "
        "Time, Aircraft Total Hours, A/C TSN, Aircraft TSN, TSN Hours, "
        "总飞行小时, 总飞行时间, 总小时, 累计飞行小时, 累计飞行时间, 累计小时, 自新小时"
    ),
    "total_cycles": _names(
        "CSN, TCSN, TC, TAC, TFC, Total Cyc, Total FC, Total Flight Cycles, Total Landings, Cycles Total, "
        "FC Total, Cycles Since New, Landings Since New, Cumulative Cycles, Cumulative FC, "
        "Aircraft Total Cycles, A/C CSN, Aircraft CSN, CSN Cycles, "
        "总飞行循环, 总循环, 总循环数, 总起落, 累计飞行循环, 累计循环, 累计起落, 自新循环"
    ),
    "report_id": _names(
        "Report, Report No, Report Ref, Defect ID, Defect No, Defect Ref, Event ID, Occurrence No, SDR No, "
        "Control No, 报告编号, 报告号, 故障编号, 缺陷编号"
    ),
    "ata": _names(
        "ATA Code, ATA Chapter, ATA No, JASC, JASC Code, ATA/JASC, ATA章节, ATA章节号, 章节, 章节号"
    ),
    "mode": _names("Failure Mode, 故障模式, 失效模式"),
    "part": _names("Part Name, Component, Component Name, 部件, 部件名称, 零件名称"),
    "part_number": _names("Part No, P/N, 件号, 部件号, 零件号"),
    "condition": _names("Part Condition, Defect Type, Damage Type, 状况, 部件状况, 损伤类型, 缺陷类型"),
    "description": _names("Defect Description, Discrepancy, Narrative, Details, 描述, 故障描述, 缺陷描述"),
    "hazard_level": _names("Hazard, CAAM Level, CAAM Hazard Level, 危险等级, 危害等级"),
    "withdrawn": _names("Is Withdrawn, Retracted, 撤回, 已撤回, 撤销, 已撤销"),
    "case_id": _names("Case, Case No, Safety Case, 案例, 案例编号"),
    "result": _names("Inspection Result, Finding, Findings, Outcome, 结果, 检查结果"),
    "action": _names("Action Taken, Action Type, 措施, 纠正措施"),
    "host_id": _names(
        "Host, Parent, Parent ID, Parent S/N, Parent Serial, Fitted To, Installed In, Next Higher Assembly, NHA, "
        "NHA S/N, 装机机号, 装机飞机, 所装飞机, 上级件, 上级件序号"
    ),
    "position": _names(
        "Pos, Posn, Pos No, Position No, Engine Position, Engine Pos, Eng Pos, Eng Position, "
        "位置, 装机位置, 安装位置, 发动机位置, 发位"
    ),
    "installed": _names(
        "Date On, On Date, Installed On, Installed Date, Date Installed, Install Date, Installation Date, "
        "Date of Installation, Inst Date, Fitted, Fitted On, Date Fitted, Fit Date, On Wing Date, "
        "装机日期, 安装日期, 装上日期"
    ),
    "removed": _names(
        "Date Off, Off Date, Removed On, Removed Date, Date Removed, Removal Date, Date of Removal, Remove Date, "
        "Rem Date, Off Wing Date, 拆下日期, 拆卸日期, 拆除日期, 拆发日期"
    ),
    "reason": _names(
        "Removal Reason, Reason for Removal, Reason Removed, Rationale, 理由, 原因, 拆下原因, 拆卸原因, 拆换原因"
    ),
    "movement": _names("Movement Type, On/Off, Transaction, Transaction Type, 拆装, 拆装类型, 装拆"),
    "work": _names(
        "Work Done, Work Performed, Work Type, Workscope, Work Description, Maintenance, Maintenance Type, "
        "Maintenance Event, Maintenance Action, Task, 工作, 工作内容, 维修内容, 维修类型, 维修工作, 维修项目"
    ),
    # What a report says of the engine or the part, beside its aircraft. These stay among its attributes.
    "part_serial": _names(
        "Part Serial No, Part S/N, PSN, Component Serial, Component Serial No, Component S/N, "
        "部件序号, 部件序列号, 零件序号"
    ),
    "engine_total_hours": _names(
        "Engine TSN, Eng TSN, ETSN, Engine Total Time, 发动机总小时, 发动机自新小时"
    ),
    "engine_total_cycles": _names("Engine CSN, Eng CSN, ECSN, 发动机总循环, 发动机自新循环"),
    "part_total_hours": _names("Part TSN, Part Total Time, Component TSN, 部件总小时, 部件自新小时"),
    "part_total_cycles": _names("Part CSN, Component CSN, 部件总循环, 部件自新循环"),
    "decision": _names("决定"),
    "by": _names("Decided By, 决定人"),
}

# An unknown header that holds one of these may be the column, and is warned of if the column is missing.
HEADER_HINTS = {
    "hours": "hour|hrs|fh|time|minute|duration|小时|时间",
    "cycles": "cyc|land|ldg|fc|sector|flights|legs|departures|循环|起落",
    "total_hours": "hour|hrs|fh|tsn|totaltime|小时",
    "total_cycles": "cyc|land|ldg|fc|csn|循环|起落",
    "hazard_level": "hazard|sever|level|caam|critical|等级|级别",
    "withdrawn": "withdr|cancel|void|delet|retract|status|撤|作废",
    "ata": "^ata|ata$|jasc|chapter|章",
    "mode": "mode(?!l)|模式",
    "condition": "condition|damage|状况|损伤",
    "part_number": "partn|^pn",
    "in_service": "service|deliver|built|manufactured|交付|服役",
    "retired": "retire|withdr|scrap|退",
    "removed": "remov|off|until|^end|^to(date)?$|dateto|out|拆",
    "position": "pos|location|side|station|slot|位",
}

# A line for [columns] is suggested only for a name that holds the first of these, and not the second.
_OF_HOURS, _OF_CYCLES = (
    "hour|hrs|fh|duration|airborne|flown|stunden|小时",
    "cyc|landing|ldg|fc|csn|zyklen|循环|起落",
)
TELLING_NAMES = {
    "unit_id": "tail|^reg(?!ion)|registr|kennzeichen|(aircraft|^ac|unit|ship|fleet|engine|asset)(id|no|ident|code|ref)",
    "model": "model|variant|^(ac|aircraft|equipment)?typ",
    "serial": "serial|msn",
    "registration": "tail|^reg(?!ion)|registr",
    "operator": "operator|airline|carrier",
    "date": "date|datum|fecha|日期",
    "day": "^(day|dayno|dom|tag|jour|dia)$",
    "flight": "flightno|fltno|legno",
    "report_id": "^(id|ref|no|nr|reference)$|(report|defect|snag|fault|event|finding|sdr|occurrence).*(id|no|nr|ref)$",
    "case_id": "case",
    "host_id": "host|parent|assembly",
    "installed": "^(date)?(install|fitted)",
    "removed": "^(date)?remov",
    "position": "^pos",
    "work": "work(?!order)|maint",
    "movement": "move|event|type|action",
    "hours": f"{_OF_HOURS}|(flight|flying|air)time",
    "minutes": "(duration|airborne|flight|flying|air).*min",
    "cycles": f"{_OF_CYCLES}|sectors",
    "total_hours": f"{_OF_HOURS}|tsn|totaltime",
    "total_cycles": _OF_CYCLES,
    "hazard_level": "hazard|sever|caam|^level$|危",
    "withdrawn": "withdr|cancel|void|delet|retract|撤|作废",
    "ata": "^ata|ata$|jasc|chapter|章",
    "mode": "fail.*mode|模式",
    "condition": "cond|damage|状况|损伤",
    "part_number": "partn(o|r)|^pn$",
    "in_service": "inservice|intoservice|deliver|buil[dt]|manufacture(?!r)|交付|服役|出厂",
    "retired": "retire|withdr|scrap|退",
}
_NOT_A_UNITS_AGE = (
    "since(?!new)|tso|cso|remain|due|limit|next|interval|part(?!ur)|comp|apu|eng|delay|taxi|sched|plan|duty|block|"
    "elapsed|ground|labou?r|man|crew|night|repair|down|avg|average|(?<!o)per|(?<!du)ratio|000|thousand|^k|k$|tenth|sec(?!tor)|days|"
    "dep|arr|off|takeoff|landingtime|start|end"
)
MISLEADING = {
    **dict.fromkeys(("hours", "total_hours"), f"{_NOT_A_UNITS_AGE}|min"),
    **dict.fromkeys(("cycles", "total_cycles", "minutes"), _NOT_A_UNITS_AGE),
    "unit_id": "prev|next|former|old|detail|type|model",
    "model": "code|part|comp|eng|year",
    "serial": "part|comp|eng|apu",
    "date": "due|next|clos|print|expir|updat|modif|sched|plan|buil|manuf|worth|deliver|receiv|submi|birth|cert",
    "in_service": "last|next|out",
    "retired": "plan|expect|due",
    "withdrawn": "^not|^un",
}

# A column or a sheet under such a name may hold defect reports.
DEFECT_HINT = re.compile("defect|(?<!de)fault|snag|squawk|failure|damage|crack|rectif|故障|缺陷|损伤|排故")

VALUE_NAMES = {
    "result": {
        "clear": _names(
            "Clean, No Finding, No Findings, Nil Findings, No Defect, No Defect Found, No Fault Found, NFF, "
            "Not Found, Pass, Passed, OK, Satisfactory, 正常, 合格, 未发现, 无缺陷, 无异常"
        ),
        "found": _names(
            "Finding, Defect Found, Crack Found, Cracked, Fail, Failed, 发现, 有缺陷, 发现缺陷, 不合格"
        ),
    },
    "action": {
        "terminated": _names("Terminate, Terminating, Terminating Action, 终止, 已终止"),
        "renewed": _names("Renew, Renewal, 更新, 已更新, 换新"),
    },
    "movement": {
        "installed": _names("Install, Installation, Inst, On, In, Fit, Fitted, 装上, 安装, 装机, 装"),
        "removed": _names("Remove, Removal, Rem, Off, Out, 拆下, 拆卸, 拆除, 拆"),
    },
    "decision": {
        "include": _names("Included, 纳入"),
        "exclude": _names("Excluded, 排除"),
        "reviewed": _names("已审查"),
        "dismiss": _names("Dismissed, 忽略"),
    },
    "withdrawn": {
        "true": _names("Yes, Y, T, 1, X, Withdrawn, 是"),
        "false": _names("No, N, F, 0, 否"),
    },
}

# A unit or a date pattern beside a name changes nothing. Minutes would, and so are not here.
_REMARK = re.compile(
    r"[(\[]\s*(h|hrs?|hours|fh|fc|h+:mm(:ss)?|decimal|utc|[dmy]+([-/.][dmy]+)+|yyyymmdd|1-5|小时|次)\s*[)\]]"
    r"|(?<=.[ _])[dmy]{1,4}[-/._][dmy]{1,4}[-/._][dmy]{1,4}$"
)


@lru_cache(maxsize=1024)
def folded(name: str) -> str:
    """A name without its case, spacing and punctuation, so that "Tail No." equals "tail_number"."""
    text = unicodedata.normalize("NFKC", name[:200]).casefold()
    text = _REMARK.sub("", text) or text
    return re.sub(r"(number|num|nbr)$", "no", re.sub(r"[\W_]", "", text.replace("#", "no")))


COLUMN_BY_HEADER = {
    folded(name): column for column, names in HEADER_NAMES.items() for name in (column, *names)
}

# A report's date where it has no other, and otherwise the day of its arrival.
REPORT_DATES = frozenset(map(folded, _names("Report Date, Date Reported, 报告日期")))

# Names that mean something else beside certain other columns.
VAGUE_HEADERS = frozenset(map(folded, _names("Aircraft, A/C, 飞机, Type, 型号, S/N, Serial No, 序列号")))
