sources += files(
  # The report's names and those of 1997.
  'dfault.f', 'dugr.f', 'dush.f', 'matmv.f', 'optchk.f', 'stdflt.f', 'stdugr.f', 'stdush.f',
  'tensd.f', 'tensdo.f',
  # What only Fortran callers need.
  'bounded.f', 'drive.f', 'fixed.f', 'print.f', 'ticket.f',
  # The host, which pystenmin.legacy shares.
  'factoring.f', 'host.f', 'options.f', 'probes.f', 'report.f', 'session.f', 'triplets.f',
)
headers += files('../include/host.inc', '../include/session.inc', '../include/tensd.inc')
