"""Build a table from an invented village's payments, add its jobs, and export the results."""

from datetime import date

from sam.demo.stage import Demo

SUBJECT = "From a ledger"
_PARTIES = """
    party,account,kind,role,label
    Hill Farm,farms,activity,,Farms
    Brook Farm,farms,activity,,Farms
    The Dairy,dairy,activity,,Dairy
    Corner Shop,shops,activity,,Shops
    Payroll,wages,factor,labour,Wages
    Residents,homes,household,,Households
    Outside,outside,world,,Outside the village
"""
#: Payer, payee and amount of the payments made every month. Each party spends what it receives.
_MONTHLY = (
    ("Outside", "The Dairy", 90),
    ("Outside", "Hill Farm", 20),
    ("The Dairy", "Hill Farm", 30),
    ("The Dairy", "Brook Farm", 25),
    ("The Dairy", "Payroll", 30),
    ("The Dairy", "Outside", 15),
    ("Hill Farm", "Payroll", 25),
    ("Hill Farm", "Corner Shop", 5),
    ("Hill Farm", "Outside", 20),
    ("Brook Farm", "Payroll", 15),
    ("Brook Farm", "Outside", 10),
    ("Corner Shop", "The Dairy", 10),
    ("Corner Shop", "Payroll", 10),
    ("Corner Shop", "Outside", 25),
    ("Payroll", "Residents", 80),
    ("Residents", "Corner Shop", 40),
    ("Residents", "Outside", 40),
)


def build(demo: Demo) -> None:
    lines = [
        f"{date(2024, month, day)},{payer},{payee},{amount},{month:02}-{day:02}"
        for month in range(1, 13)
        for day, (payer, payee, amount) in enumerate(_MONTHLY, 1)
    ]
    ledger = demo.write("data/payments.csv", "\n".join(["date,payer,payee,amount,invoice", *lines, ""]))
    jobs = demo.write("data/village-jobs.csv", "code,jobs\nfarms,16\ndairy,9\nshops,5\n")
    warehouse = demo.warehouse
    warehouse.add("ledger", ledger, name="payments", unit="thousand crowns")
    warehouse.roll_up("payments", mapping=demo.write("data/parties.csv", _PARTIES), name="village")
    warehouse.add("satellite", jobs, name="employment", dataset="village")
    run = demo.study(
        "village",
        """
        analysis = "multipliers"
        title = "Multipliers of an invented village, from its payments"
        dataset = "village"
        """,
    )
    run.export(demo.path("exports/village.xlsx"))
